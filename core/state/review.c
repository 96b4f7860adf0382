#include "state/review.h"

#include "base/bounds.h"
#include "mesh/mesh.h"
#include "mesh/spline.h"

double hs_rim_unevenness(const HsRim *rim) {
  double worst = 1;
  for (int l = 0; l < rim->n_loops; l++) {
    double least = INFINITY, most = 0;
    for (int i = rim->loop_start[l]; i < rim->loop_start[l + 1]; i++) {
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
  for (int i = 0; i < rim->n_nodes; i++)
    lengths[rim->loop[i]] += hs_rim_spacing(rim, i);
  for (int i = 0; i < rim->n_nodes; i++)
    spacing[i] = lengths[rim->loop[i]] / rim_loop_size(rim, rim->loop[i]);
  return HS_REMESH_RIM;
}

/* The most that the rim's spacing changes for each unit of arc length. */
static const double SPACING_SLOPE = 0.1;
/* A mesh that is coarser than asked by less than this factor still meets the accuracy, and is not warned of. */
static const double TOLERATED_COARSENING = 1.1;

Sizes *review_sizes(const HsMeshReview *review) {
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
  double rim, layers,
      bulk; /* nodes on the rim, in the layers of cells that grow away from it, and for the cell sizes */
} Census;

/* A neck has no room for many layers. */
static Census count_nodes(const HsMeshReview *review, const double *spacing) {
  const HsMesh *mesh = review->mesh;
  Census census = {0};
  for (int i = 0; i < mesh->rim.n_nodes; i++) {
    double nodes = hs_rim_spacing(&mesh->rim, i) / spacing[i];
    double layers = fmin(1 / SIZE_GROWTH, review->indicators->neck[i] / (2 * mesh->order * spacing[i]));
    census.rim += nodes;
    census.layers += nodes * mesh->order * layers * 2 / sqrt(3);
  }
  for (int c = 0; c < mesh->n_cells; c++)
    census.bulk += pow(mesh->order * review->indicators->cell_size[c] / review->cell_sizes[c], 2) / 2;
  return census;
}

/* The factor by which all lengths must grow for the mesh to fit the ceiling. */
static double coarsening(Census census, int max_nodes) {
  double linear = census.rim + census.layers;
  double factor = (linear + sqrt(linear * linear + 4 * census.bulk * max_nodes)) / (2 * max_nodes);
  return fmax(fmax(factor, census.rim / (0.9 * MAX_RIM_NODES)), 1);
}

/* Where the finest cells, or the finest spacing, are asked for. */
static HsVec2 place_of_need(const HsMeshReview *review, const double *spacing, gboolean in_bulk) {
  const HsMesh *mesh = review->mesh;
  const double *lengths = in_bulk ? review->cell_sizes : spacing;
  int finest = 0;
  for (int i = 0; i < (in_bulk ? mesh->n_cells : mesh->rim.n_nodes); i++)
    finest = lengths[i] < lengths[finest] ? i : finest;
  return in_bulk ? cell_centre(mesh, finest) : mesh->x[finest];
}

static void keep_above_least_spacing(const HsMeshReview *review, double *spacing) {
  const HsMesh *mesh = review->mesh;
  HsVec2 place = place_of_need(review, spacing, FALSE);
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
            review->least_spacing > 2 * LEAST_SPACING * rim_radius(&mesh->rim)
                ? "the least at which the fixed step is stable; shorten time.step, or leave it out"
                : "the least that any mesh has; the shape has a cusp there");
}

double hs_review_settle(const HsMeshReview *review, double *spacing) {
  const HsMesh *mesh = review->mesh;
  g_autoptr(Sizes) sizes = review_sizes(review);
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    spacing[i] = fmin(spacing[i], sizes_at(sizes, mesh->x[i]) / mesh->order);
  keep_above_least_spacing(review, spacing);
  hs_rim_limit_slope(&mesh->rim, SPACING_SLOPE, spacing);

  Census census = count_nodes(review, spacing);
  double wanted = census.rim + census.layers + census.bulk, factor = coarsening(census, review->goal->max_nodes);
  if (factor > TOLERATED_COARSENING) {
    HsVec2 place = place_of_need(review, spacing, census.bulk > census.layers);
    hs_warn(
        review->log, "ceiling",
        "at t = %.6g the mesh has reached its ceiling of %d nodes, and from there on the error may pass the accuracy, "
        "most of all near (%.6g, %.6g); raise mesh.max_nodes to %.0f or more, or loosen accuracy",
        hs_state_time(review->state), review->goal->max_nodes, place.x, place.y,
        fmin(1000 * ceil(2 * wanted / 1000), MAX_NODES));
  }
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    spacing[i] *= factor;
  for (int c = 0; c < mesh->n_cells; c++)
    review->cell_sizes[c] *= factor;
  return fmin(wanted, review->goal->max_nodes);
}
