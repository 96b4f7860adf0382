#include "adaptation/sizing.h"

#include "adaptation/respace.h"
#include "base/limits.h"
#include "element/element.h"

double hs_rim_unevenness(const HsRim *rim) {
  double worst = 1;
  for (int l = 0; l < rim->n_loops; l++) {
    double least = INFINITY, most = 0;
    for (int i = rim->loop_start[l]; i < rim->loop_start[l + 1]; i++) {
      if (rim->kind[i] != HS_RIM_FREE)
        continue;
      least = fmin(least, hs_rim_spacing(rim, i));
      most = fmax(most, hs_rim_spacing(rim, i));
    }
    worst = fmax(worst, most / least);
  }
  return worst;
}

gboolean hs_review_is_worn(const HsMeshReview *review, double threshold) {
  return review->quality < fmin(threshold, 0.75 * review->fresh_quality);
}

HsRemesh hs_remesh_evenly(const HsRim *rim, double *spacing) {
  if (hs_rim_unevenness(rim) < 1.3)
    return HS_REMESH_INTERIOR;
  g_autofree double *lengths = g_new0(double, rim->n_loops);
  g_autofree int *counts = g_new0(int, rim->n_loops);
  for (int i = 0; i < rim->n_nodes; i++)
    if (rim->kind[i] == HS_RIM_FREE) {
      lengths[rim->loop[i]] += hs_rim_spacing(rim, i);
      counts[rim->loop[i]]++;
    }
  for (int i = 0; i < rim->n_nodes; i++)
    spacing[i] = hs_rim_is_free(rim, i) ? lengths[rim->loop[i]] / counts[rim->loop[i]] : hs_rim_spacing(rim, i);
  return HS_REMESH_RIM;
}

/* The most that the rim's spacing changes for each unit of arc length. */
static const double SPACING_SLOPE = 0.1;
/* A mesh that is coarser than asked by less than this factor still meets the accuracy, and is not warned of. */
static const double TOLERATED_COARSENING = 1.1;

Sizes *wanted_cell_sizes(const HsMeshReview *review) {
  const HsMesh *mesh = review->mesh;
  double largest = 0;
  for (int c = 0; c < mesh->n_cells; c++)
    largest = MAX(largest, review->cell_sizes[c]);
  Sizes *sizes = sizes_new(largest);
  for (int c = 0; c < mesh->n_cells; c++)
    sizes_add(sizes, (SizeSource){.place = cell_centre(mesh, c),
                                  .radius = review->indicators->cell_size[c] / 2,
                                  .size = review->cell_sizes[c]});
  return sizes;
}

typedef struct {
  double rim, all;
} Census;

/* The nodes that these lengths would give. Cells grow away from the rim and from one another, so each old cell is
 * judged by the size that results at its centre. A sample of the cells is enough. */
static Census count_nodes(const HsMeshReview *review, const double *spacing) {
  enum { SAMPLE = 1000 };
  const HsMesh *mesh = review->mesh;
  g_autoptr(Sizes) sizes = wanted_cell_sizes(review);
  Census census = {0};
  for (int i = 0; i < mesh->rim.n_nodes; i++) {
    double h = hs_rim_spacing(&mesh->rim, i);
    census.rim += h / spacing[i];
    if (i % mesh->order == 0)
      sizes_add(sizes, (SizeSource){.place = mesh->x[i], .radius = mesh->order * h, .size = mesh->order * spacing[i]});
  }
  int stride = mesh->n_cells / SAMPLE + 1;
  for (int c = 0; c < mesh->n_cells; c += stride)
    census.all +=
        stride * pow(mesh->order * review->indicators->cell_size[c] / sizes_at(sizes, cell_centre(mesh, c)), 2) / 2;
  census.all += census.rim / 2;
  return census;
}

/* Lengthens everything until the mesh fits under the ceiling, and returns by what factor. The count falls as the first
 * power of the lengths along a rim, and as the second over an area. */
static double fit_ceiling(const HsMeshReview *review, double *spacing, Census census) {
  enum { MOST_ROUNDS = 8 };
  const double room = 0.9, power = 0.8;
  double factor = 1;
  for (int round = 0; round < MOST_ROUNDS; round++) {
    double excess = fmax(census.all / review->goal->max_nodes, census.rim / MAX_RIM_NODES) / room;
    if (excess < 1.02)
      break;
    double more = pow(excess, power);
    for (int i = 0; i < review->mesh->rim.n_nodes; i++)
      spacing[i] *= more;
    for (int c = 0; c < review->mesh->n_cells; c++)
      review->cell_sizes[c] *= more;
    factor *= more;
    census = count_nodes(review, spacing);
  }
  return factor;
}

static int shortest_of(int n, const double *lengths) {
  int shortest = 0;
  for (int i = 0; i < n; i++)
    shortest = lengths[i] < lengths[shortest] ? i : shortest;
  return shortest;
}

/* Where the finest cells are asked for. */
static HsVec2 place_of_need(const HsMeshReview *review, const double *spacing) {
  const HsMesh *mesh = review->mesh;
  int node = shortest_of(mesh->rim.n_nodes, spacing), cell = shortest_of(mesh->n_cells, review->cell_sizes);
  return mesh->order * spacing[node] < review->cell_sizes[cell] ? mesh->x[node] : cell_centre(mesh, cell);
}

static void keep_above_least_spacing(const HsMeshReview *review, double *spacing) {
  const HsMesh *mesh = review->mesh;
  HsVec2 place = place_of_need(review, spacing);
  double finest = INFINITY;
  for (int i = 0; i < mesh->rim.n_nodes; i++) {
    finest = MIN(finest, spacing[i]);
    spacing[i] = MAX(spacing[i], review->least_spacing);
  }
  for (int c = 0; c < mesh->n_cells; c++)
    review->cell_sizes[c] = MAX(review->cell_sizes[c], mesh->order * review->least_spacing);
  if (finest < review->least_spacing / TOLERATED_COARSENING)
    hs_warn(review->log, "least spacing",
            "at t = %.6g the rim near (%.6g, %.6g) needs a spacing of %.2g, and is unresolved at %.2g, %s",
            hs_state_time(review->state), place.x, place.y, finest, review->least_spacing,
            review->least_spacing > 2 * LEAST_SPACING * hs_rim_radius(&mesh->rim)
                ? "the least at which the fixed step is stable; shorten time.step, or leave it out"
                : "the least that any mesh has; the shape has a cusp there");
}

double hs_review_settle(const HsMeshReview *review, double *spacing) {
  const HsMesh *mesh = review->mesh;
  g_autoptr(Sizes) sizes = wanted_cell_sizes(review);
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    spacing[i] = fmin(spacing[i], sizes_at(sizes, mesh->x[i]) / mesh->order);
  respace_limit_by_walls(&mesh->rim, sizes_largest(sizes), spacing);
  keep_above_least_spacing(review, spacing);
  hs_rim_limit_slope(&mesh->rim, SPACING_SLOPE, spacing);

  Census census = count_nodes(review, spacing);
  double wanted = census.all;
  if (fit_ceiling(review, spacing, census) > TOLERATED_COARSENING) {
    HsVec2 place = place_of_need(review, spacing);
    hs_warn(
        review->log, "ceiling",
        "at t = %.6g the mesh has reached its ceiling of %d nodes, and from there on the error may pass the accuracy, "
        "most of all near (%.6g, %.6g); raise mesh.max_nodes to %.0f or more, or loosen accuracy",
        hs_state_time(review->state), review->goal->max_nodes, place.x, place.y,
        fmin(1000 * ceil(2 * wanted / 1000), MAX_NODES));
  }
  return fmin(wanted, review->goal->max_nodes);
}
