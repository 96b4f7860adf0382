#include "adaptation/respace.h"

#include "base/limits.h"
#include "element/order.h"
#include "model/gap.h"
#include "outline/outline.h"
#include "rim/areas.h"
#include "rim/clearance.h"
#include "rim/curves.h"
#include "rim/rim.h"
#include "rim/sampling.h"
#include "rim/shape.h"
#include "state/state.h"

static gboolean check_spacing(const HsRim *rim, const double *spacing, GError **error) {
  double n_nodes = 0;
  for (int i = 0; i < rim->n_nodes; i++)
    n_nodes += spacing[i] > 0 && isfinite(spacing[i]) ? hs_rim_spacing(rim, i) / spacing[i] : INFINITY;
  return n_nodes <= MAX_RIM_NODES ||
         hs_fail(error, HS_ERROR_FAILED, "the remesher's spacing is not positive, or asks for over %d rim nodes",
                 MAX_RIM_NODES);
}

gboolean respace_check_crossing(const HsRim *rim, GError **error) {
  Clearance clearance = rim_clearance(rim, 0);
  return !clearance.crosses || hs_fail(error, HS_ERROR_FAILED, "the new rim would cross itself at (%.6g, %.6g)",
                                       clearance.crossing.x, clearance.crossing.y);
}

/* New nodes on the curves of the old rim, with each loop's volume unchanged. */
static HsRim *respace(const HsRim *rim, const double *spacing, const GapProfile *gap, GError **error) {
  g_autoptr(GPtrArray) splines = rim_splines(rim);
  g_autofree double *on_splines = rim_values_on_splines(rim, spacing);
  double n_edges = round(splines_count_nodes(splines, on_splines) / rim->order);
  int n_nodes = MAX((int)n_edges * rim->order, MIN(least_loop_nodes(rim->order) * rim->n_loops, rim->n_nodes));
  g_autoptr(HsRim) respaced = splines_sample(splines, rim->order, n_nodes, on_splines);
  if (!rim_match_volumes(respaced, rim, gap, error))
    return NULL;
  return respace_check_crossing(respaced, error) ? g_steal_pointer(&respaced) : NULL;
}

/* Edges on walls may be at least this many times as long as the mean free edge, whatever mesh.grading is. */
static const double LEAST_WALL_GRADING = 1.1;

/* The nodes on walls have slid, so they are redistributed even where the free rim keeps its spacing. */
static HsRim *respace_in_chamber(const HsMeshReview *review, const InitialDomain *initial, const double *wanted,
                                 const GapProfile *gap, GError **error) {
  const HsRim *rim = &review->mesh->rim;
  g_autofree double *spacing = g_new(double, rim->n_nodes);
  double longest = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    spacing[i] = wanted ? wanted[i] : hs_rim_resolution(rim, rim->kind[i] == HS_RIM_FREE ? i : rim->previous[i]);
    longest = fmax(longest, rim->order * spacing[i]);
    spacing[i] = hs_rim_is_free(rim, i) || (wanted && review->cell_sizes) ? spacing[i] : INFINITY;
  }
  if (!review->cell_sizes && rim_count_free_nodes(rim) > 0)
    longest = fmax(review->goal->grading, LEAST_WALL_GRADING) * rim->order * rim_mean_spacing(rim);
  g_autoptr(Sizes) sizes = edge_sizes_from_spacing(rim, spacing, longest);
  g_autoptr(HsRim) respaced =
      initial ? discretize_arcs(domain_geometry(initial), sizes, NULL) : discretize_again(rim, sizes, gap, error);
  if (!respaced && initial)
    hs_fail(error, HS_ERROR_FAILED, "the rim would pass the limit of %d nodes", MAX_RIM_NODES);
  return respaced && respace_check_crossing(respaced, error) ? g_steal_pointer(&respaced) : NULL;
}

HsRim *respace_rim(const HsMeshReview *review, const HsRim *rim, const InitialDomain *initial, const double *spacing,
                   GError **error) {
  if (spacing && !check_spacing(rim, spacing, error))
    return NULL;
  g_autoptr(GapProfile) gap = gap_profile_new(review->state->model, review->state->time);
  if (rim_is_in_chamber(rim))
    return respace_in_chamber(review, initial, spacing, gap, error);
  if (!spacing)
    return rim_copy(rim);
  return initial ? outline_spaced_rim(initial->outline, rim, spacing) : respace(rim, spacing, gap, error);
}

void respace_limit_by_walls(const HsRim *rim, double longest, double *spacing) {
  if (!rim_is_in_chamber(rim))
    return;
  g_autoptr(Sizes) along_rim = edge_sizes_from_spacing(rim, spacing, longest);
  for (int i = 0; i < rim->n_nodes; i++)
    spacing[i] = sizes_at(along_rim, rim->x[i]) / rim->order;
}
