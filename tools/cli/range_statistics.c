#include "range_statistics.h"

/* An extreme value may be left out if such values cover under the fraction AREA_QUANTILE of the fluid in every frame,
 * and occur in under the fraction FRAME_QUANTILE of the frames. */
static const double AREA_QUANTILE = 0.01, FRAME_QUANTILE = 0.25;
/* Extreme values are left out only if the range then shrinks by over this factor. */
static const double MIN_SHRINK_FACTOR = 3;

struct RangeStatistics {
  Range extremes;
  Range by_area;        /* the union of the frames' ranges, each trimmed by AREA_QUANTILE at both ends */
  GArray *lows, *highs; /* each frame's minimum and maximum, as Samples */
};

typedef struct {
  double value, weight;
} Sample;

static int by_value(gconstpointer a, gconstpointer b) {
  double x = ((const Sample *)a)->value, y = ((const Sample *)b)->value;
  return (x > y) - (x < y);
}

/* The range that is left when the fraction `quantile` of the total weight is trimmed from each end. Sorts the
 * samples. */
static Range quantile_range(GArray *samples, double quantile) {
  g_array_sort(samples, by_value);
  double total = 0, below = 0;
  for (guint k = 0; k < samples->len; k++)
    total += g_array_index(samples, Sample, k).weight;
  Range range = NO_RANGE;
  for (guint k = 0; k < samples->len; k++) {
    Sample sample = g_array_index(samples, Sample, k);
    if (below + sample.weight >= quantile * total && below <= (1 - quantile) * total)
      range = range_joined(range, (Range){sample.value, sample.value});
    below += sample.weight;
  }
  return range;
}

static Range range_by_area(const FrameField *frame_field) {
  const HsMesh *mesh = frame_field->nodal.mesh;
  if (frame_field->nodal.is_on_rim || frame_field->range.high <= frame_field->range.low)
    return frame_field->range;
  g_autoptr(GArray) samples = g_array_sized_new(FALSE, TRUE, sizeof(Sample), mesh->n_nodes);
  g_array_set_size(samples, mesh->n_nodes);
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *nodes = hs_mesh_cell(mesh, c);
    HsVec2 corner = mesh->x[nodes[0]];
    double size = fabs(hs_cross(hs_sub(mesh->x[nodes[1]], corner), hs_sub(mesh->x[nodes[2]], corner)));
    for (int k = 0; k < mesh->nodes_per_cell; k++) {
      Sample *sample = &g_array_index(samples, Sample, nodes[k]);
      *sample = (Sample){.value = frame_field->nodal.values[nodes[k]], .weight = sample->weight + size};
    }
  }
  return quantile_range(samples, AREA_QUANTILE);
}

RangeStatistics *range_statistics_new(void) {
  RangeStatistics statistics = {.extremes = NO_RANGE,
                                .by_area = NO_RANGE,
                                .lows = g_array_new(FALSE, FALSE, sizeof(Sample)),
                                .highs = g_array_new(FALSE, FALSE, sizeof(Sample))};
  return g_memdup2(&statistics, sizeof statistics);
}

void range_statistics_free(RangeStatistics *statistics) {
  g_array_unref(statistics->lows);
  g_array_unref(statistics->highs);
  g_free(statistics);
}

void range_statistics_add(RangeStatistics *statistics, const FrameField *frame_field) {
  Sample low = {.value = frame_field->range.low, .weight = 1}, high = {.value = frame_field->range.high, .weight = 1};
  g_array_append_val(statistics->lows, low);
  g_array_append_val(statistics->highs, high);
  statistics->extremes = range_joined(statistics->extremes, frame_field->range);
  statistics->by_area = range_joined(statistics->by_area, range_by_area(frame_field));
}

Range range_statistics_extremes(const RangeStatistics *statistics) {
  return range_without_rounding(statistics->extremes);
}

Range range_statistics_colour_range(const RangeStatistics *statistics, gboolean *is_clipped) {
  Range by_frames = {.low = quantile_range(statistics->lows, FRAME_QUANTILE).low,
                     .high = quantile_range(statistics->highs, FRAME_QUANTILE).high};
  Range kept = range_without_rounding(range_joined(statistics->by_area, by_frames)),
        extremes = range_statistics_extremes(statistics);
  *is_clipped = kept.high > kept.low && MIN_SHRINK_FACTOR * (kept.high - kept.low) < extremes.high - extremes.low;
  return *is_clipped ? kept : extremes;
}
