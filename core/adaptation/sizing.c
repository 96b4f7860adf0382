#include "adaptation/sizing.h"

#include "adaptation/respace.h"
#include "base/limits.h"
#include "element/cell.h"

double hs_rim_unevenness(const HsRim *rim) {
  double worst = 1;
  for (int l = 0; l < rim->n_loops; l++) {
    double least = INFINITY, most = 0;
    for (int i = rim->loop_start[l]; i < rim->loop_start[l + 1]; i++) {
      if (rim->kind[i] != HS_RIM_FREE)
        continue;
      least = fmin(least, hs_rim_resolution(rim, i));
      most = fmax(most, hs_rim_resolution(rim, i));
    }
    worst = fmax(worst, most / least);
  }
  return worst;
}

/* New cells are expected to help only once the quality has fallen to this fraction of what it was when they were
 * made. */
static const double WORN_QUALITY_RATIO = 0.75;

gboolean hs_review_is_worn(const HsMeshReview *review, double threshold) {
  return review->quality < fmin(threshold, WORN_QUALITY_RATIO * review->fresh_quality);
}

/* A rim is still even if the spacings within each loop differ by less than this factor. */
static const double MOST_UNEVENNESS = 1.3;

HsRemesh hs_remesh_evenly(const HsRim *rim, double *spacing) {
  if (hs_rim_unevenness(rim) < MOST_UNEVENNESS)
    return HS_REMESH_INTERIOR;
  g_autofree double *lengths = g_new0(double, rim->n_loops);
  g_autofree int *counts = g_new0(int, rim->n_loops);
  for (int i = 0; i < rim->n_nodes; i++)
    if (rim->kind[i] == HS_RIM_FREE) {
      lengths[rim->loop[i]] += hs_rim_spacing(rim, i);
      counts[rim->loop[i]]++;
    }
  for (int i = 0; i < rim->n_nodes; i++)
    spacing[i] = hs_rim_is_free(rim, i) ? lengths[rim->loop[i]] / counts[rim->loop[i]] : hs_rim_resolution(rim, i);
  return HS_REMESH_RIM;
}

/* A mesh that is coarser than asked by less than this factor still meets the accuracy, and is not warned of. */
static const double TOLERATED_COARSENING = 1.1;

/* The most that the length of the rim's edges changes for each unit of arc length. */
static const double MOST_RIM_GROWTH = 0.7;

Sizes *wanted_cell_sizes(const HsMeshReview *review) {
  const HsMesh *mesh = review->mesh;
  double largest = 0;
  for (int c = 0; c < mesh->n_cells; c++)
    largest = MAX(largest, review->cell_sizes[c]);
  Sizes *sizes = sizes_new(largest, size_growth(mesh->order));
  for (int c = 0; c < mesh->n_cells; c++)
    sizes_add(sizes, (SizeSource){.place = cell_centre(mesh, c),
                                  .radius = review->indicators->cell_size[c] / 2,
                                  .size = review->cell_sizes[c]});
  return sizes;
}

typedef struct {
  double rim, all; /* the nodes on the rim, and in the whole mesh */
} NodeCount;

/* Estimates how many nodes the wanted lengths would give. The size of new cells is also limited by their distance from
 * the rim and from smaller cells, so each old cell counts with the size that results at its centre. A sample of the
 * cells is enough. */
static NodeCount count_nodes(const HsMeshReview *review, const double *spacing) {
  enum { SAMPLED_CELLS = 1000 };
  const HsMesh *mesh = review->mesh;
  g_autoptr(Sizes) sizes = wanted_cell_sizes(review);
  NodeCount count = {0};
  for (int i = 0; i < mesh->rim.n_nodes; i++) {
    double h = hs_rim_resolution(&mesh->rim, i);
    count.rim += hs_rim_spacing(&mesh->rim, i) / spacing[i];
    if (i % mesh->order == 0)
      sizes_add(sizes, (SizeSource){.place = mesh->x[i], .radius = mesh->order * h, .size = mesh->order * spacing[i]});
  }
  int stride = mesh->n_cells / SAMPLED_CELLS + 1;
  for (int c = 0; c < mesh->n_cells; c += stride)
    count.all +=
        stride * pow(mesh->order * review->indicators->cell_size[c] / sizes_at(sizes, cell_centre(mesh, c)), 2) / 2;
  count.all += count.rim / 2;
  return count;
}

/* A mesh at the ceiling aims at this fraction of it. */
static const double CEILING_FILL = 0.9;
/* Each round scales the lengths by the excess of nodes to this power. It lies between 1, which would be right for nodes
 * along a rim, and 1/2, which would be right for nodes over an area. */
static const double COARSENING_POWER = 0.8;
/* The rounds end once the count is within this factor of the aim. */
static const double TOLERATED_EXCESS = 1.02;

/* Scales up all the wanted lengths until the mesh fits under its ceiling of nodes, and returns the factor. */
static double fit_ceiling(const HsMeshReview *review, double *spacing, NodeCount count) {
  enum { MOST_ROUNDS = 8 };
  double factor = 1;
  for (int round = 0; round < MOST_ROUNDS; round++) {
    double excess = fmax(count.all / review->goal->max_nodes, count.rim / MAX_RIM_NODES) / CEILING_FILL;
    if (excess < TOLERATED_EXCESS)
      break;
    double coarsening = pow(excess, COARSENING_POWER);
    for (int i = 0; i < review->mesh->rim.n_nodes; i++)
      spacing[i] *= coarsening;
    for (int c = 0; c < review->mesh->n_cells; c++)
      review->cell_sizes[c] *= coarsening;
    factor *= coarsening;
    count = count_nodes(review, spacing);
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
static HsVec2 finest_place(const HsMeshReview *review, const double *spacing) {
  const HsMesh *mesh = review->mesh;
  int node = shortest_of(mesh->rim.n_nodes, spacing), cell = shortest_of(mesh->n_cells, review->cell_sizes);
  return mesh->order * spacing[node] < review->cell_sizes[cell] ? mesh->x[node] : cell_centre(mesh, cell);
}

/* A least spacing above this multiple of LEAST_SPACING must have come from the stability of a fixed step. */
static const double CLEARLY_ABOVE_LEAST = 2;

static void keep_above_least_spacing(const HsMeshReview *review, double *spacing) {
  const HsMesh *mesh = review->mesh;
  HsVec2 place = finest_place(review, spacing);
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
            review->least_spacing > CLEARLY_ABOVE_LEAST * LEAST_SPACING * hs_rim_radius(&mesh->rim)
                ? "the least at which the fixed step is stable; shorten time.step, or leave it out"
                : "the least that any mesh has; the shape has a cusp there");
}

/* The warning advises a ceiling of this many times the nodes that are wanted now. */
static const double ADVISED_HEADROOM = 2;

double hs_review_settle(const HsMeshReview *review, double *spacing) {
  const HsMesh *mesh = review->mesh;
  g_autoptr(Sizes) sizes = wanted_cell_sizes(review);
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    spacing[i] = fmin(spacing[i], sizes_at(sizes, mesh->x[i]) / mesh->order);
  respace_limit_by_walls(&mesh->rim, sizes_largest(sizes), spacing);
  keep_above_least_spacing(review, spacing);
  hs_rim_limit_slope(&mesh->rim, fmin(size_growth(mesh->order), MOST_RIM_GROWTH) / MAX(mesh->order, QUADRATIC),
                     spacing);

  NodeCount count = count_nodes(review, spacing);
  double wanted = count.all;
  if (fit_ceiling(review, spacing, count) > TOLERATED_COARSENING) {
    HsVec2 place = finest_place(review, spacing);
    hs_warn(
        review->log, "ceiling",
        "at t = %.6g the mesh has reached its ceiling of %d nodes, and from there on the error may pass the accuracy, "
        "most of all near (%.6g, %.6g); raise mesh.max_nodes to %.0f or more, or loosen accuracy",
        hs_state_time(review->state), review->goal->max_nodes, place.x, place.y,
        fmin(1000 * ceil(ADVISED_HEADROOM * wanted / 1000), MAX_NODES));
  }
  return fmin(wanted, review->goal->max_nodes);
}
