#include "spread.h"

/* An extreme is small if it covers under this share of a frame's area, and brief if under this share of the frames
 * have it. */
static const double SMALL = 0.01, BRIEF = 0.25;
/* Extremes are left off only if the range shrinks by this factor. */
static const double LEAST_GAIN = 3;

struct Spread {
  Range whole, body;    /* the body is every frame's range without its small extremes */
  GArray *lows, *highs; /* of each frame, as a Sample */
};

typedef struct {
  double value, weight;
} Sample;

static int by_value(gconstpointer a, gconstpointer b) {
  double x = ((const Sample *)a)->value, y = ((const Sample *)b)->value;
  return (x > y) - (x < y);
}

/* The range that is left when `share` of the weight is taken from each end. It sorts the samples. */
static Range trimmed(GArray *samples, double share) {
  g_array_sort(samples, by_value);
  double total = 0, below = 0;
  for (guint k = 0; k < samples->len; k++)
    total += g_array_index(samples, Sample, k).weight;
  Range range = NO_RANGE;
  for (guint k = 0; k < samples->len; k++) {
    Sample sample = g_array_index(samples, Sample, k);
    if (below + sample.weight >= share * total && below <= (1 - share) * total)
      range = range_joined(range, (Range){sample.value, sample.value});
    below += sample.weight;
  }
  return range;
}

static Range body_of(const Still *still) {
  const HsMesh *mesh = still->shading.mesh;
  if (still->shading.is_on_rim || still->range.high <= still->range.low)
    return still->range;
  g_autoptr(GArray) samples = g_array_sized_new(FALSE, TRUE, sizeof(Sample), mesh->n_nodes);
  g_array_set_size(samples, mesh->n_nodes);
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *nodes = hs_mesh_cell(mesh, c);
    HsVec2 corner = mesh->x[nodes[0]];
    double size = fabs(hs_cross(hs_sub(mesh->x[nodes[1]], corner), hs_sub(mesh->x[nodes[2]], corner)));
    for (int k = 0; k < mesh->nodes_per_cell; k++) {
      Sample *sample = &g_array_index(samples, Sample, nodes[k]);
      *sample = (Sample){.value = still->shading.values[nodes[k]], .weight = sample->weight + size};
    }
  }
  return trimmed(samples, SMALL);
}

Spread *spread_new(void) {
  Spread spread = {.whole = NO_RANGE,
                   .body = NO_RANGE,
                   .lows = g_array_new(FALSE, FALSE, sizeof(Sample)),
                   .highs = g_array_new(FALSE, FALSE, sizeof(Sample))};
  return g_memdup2(&spread, sizeof spread);
}

void spread_free(Spread *spread) {
  g_array_unref(spread->lows);
  g_array_unref(spread->highs);
  g_free(spread);
}

void spread_add(Spread *spread, const Still *still) {
  Sample low = {.value = still->range.low, .weight = 1}, high = {.value = still->range.high, .weight = 1};
  g_array_append_val(spread->lows, low);
  g_array_append_val(spread->highs, high);
  spread->whole = range_joined(spread->whole, still->range);
  spread->body = range_joined(spread->body, body_of(still));
}

Range spread_whole(const Spread *spread) { return range_without_rounding(spread->whole); }

Range spread_range(const Spread *spread, gboolean *is_clipped) {
  Range lasting = {.low = trimmed(spread->lows, BRIEF).low, .high = trimmed(spread->highs, BRIEF).high};
  Range kept = range_without_rounding(range_joined(spread->body, lasting)), whole = spread_whole(spread);
  *is_clipped = kept.high > kept.low && LEAST_GAIN * (kept.high - kept.low) < whole.high - whole.low;
  return *is_clipped ? kept : whole;
}
