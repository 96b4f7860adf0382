#include "analysis/point.h"

#include "solver/vector.h"
#include "state/state.h"

Point *point_new(double *z) {
  Point *point = g_rc_box_new(Point);
  *point = (Point){.z = z, .real_parts = g_array_new(FALSE, FALSE, sizeof(double))};
  return point;
}

static void point_clear(gpointer data) {
  Point *point = data;
  g_free(point->z);
  g_array_unref(point->real_parts);
  g_clear_pointer(&point->spectrum, spectrum_free);
}

void point_unref(Point *point) { g_rc_box_release_full(point, point_clear); }

/* A neck is too thin for the mesh once the node spacing is this many times its width. */
static const double MOST_SPACING_OVER_NECK = 2;

static gboolean check_rim(const HsState *state, GError **error) {
  Thresholds thresholds = thresholds_for(&state->model->topology, state_rim(state));
  Clearance clearance = rim_clearance_for(state_rim(state), thresholds);
  Narrowing air_gap = clearance.narrowest[AIR_GAP], neck = clearance.narrowest[NECK];
  if (clearance.crosses || air_gap.width < thresholds.limits[AIR_GAP].width) {
    HsVec2 place = clearance.crosses ? clearance.crossing : air_gap.place;
    return hs_fail(error, HS_ERROR_FAILED, "the shape touches %s at (%.6g, %.6g)",
                   (clearance.crosses ? clearance.crosses_wall : air_gap.far < 0) ? "a wall" : "itself", place.x,
                   place.y);
  }
  if (neck.width < thresholds.limits[NECK].width)
    return hs_fail(error, HS_ERROR_FAILED, "the shape touches itself at (%.6g, %.6g), where a neck closes",
                   neck.place.x, neck.place.y);
  neck = clearance.least_resolved;
  return neck.width > neck.spacing / MOST_SPACING_OVER_NECK ||
         hs_fail(error, HS_ERROR_FAILED, "the neck at (%.6g, %.6g) is too thin for the mesh", neck.place.x,
                 neck.place.y);
}

gboolean point_correct(StepMap *map, Correction correction, Point *point, GError **error) {
  g_autoptr(HsState) state =
      corrector_solve(map, correction, point->z, error) ? step_map_state(map, point->z, error) : NULL;
  return state && check_rim(state, error);
}

gboolean point_find_spectrum(StepMap *map, Point *point, GError **error) {
  if (!(point->spectrum = spectrum_find(map, point->z, error)))
    return FALSE;
  for (guint k = 0; k < point->spectrum->values->len; k++)
    g_array_append_vals(point->real_parts, &(double){spectrum_at(point->spectrum, (int)k).x}, 1);
  point->unstable = spectrum_count_above(point->spectrum, point->spectrum->noise);
  return TRUE;
}

Point *point_between(const StepMap *map, int n_points, Point *const *points, double arc) {
  Point *point = point_new(g_new0(double, map->n));
  point->arc = arc;
  for (int k = 0; k < n_points; k++) {
    double weight = 1;
    for (int other = 0; other < n_points; other++)
      weight *= other == k ? 1 : (arc - points[other]->arc) / (points[k]->arc - points[other]->arc);
    vector_add(map->n, point->z, weight, points[k]->z);
  }
  return point;
}

double point_extremum_arc(const StepMap *map, Point *const points[3]) {
  double slopes[2];
  for (int k = 0; k < 2; k++)
    slopes[k] =
        (points[k + 1]->z[map->value_index] - points[k]->z[map->value_index]) / (points[k + 1]->arc - points[k]->arc);
  return (points[0]->arc + points[1]->arc) / 2 -
         slopes[0] / (slopes[1] - slopes[0]) * (points[2]->arc - points[0]->arc) / 2;
}
