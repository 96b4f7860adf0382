#include "analysis/point.h"

#include "solver/matrix.h"

Point *point_new(double *z) {
  Point *point = g_rc_box_new(Point);
  *point = (Point){.z = z, .growths = g_array_new(FALSE, FALSE, sizeof(double))};
  return point;
}

static void point_clear(gpointer data) {
  Point *point = data;
  g_free(point->z);
  g_array_unref(point->growths);
  g_clear_pointer(&point->spectrum, spectrum_free);
}

void point_unref(Point *point) { g_rc_box_release_full(point, point_clear); }

static gboolean check_rim(const HsState *state, GError **error) {
  Closure closure = study_closure(state->study, state_rim(state));
  Clearance clearance = rim_clearance_for(state_rim(state), closure);
  Gap gap = clearance.narrowest[ACROSS_AIR], neck = clearance.narrowest[ACROSS_FLUID];
  if (clearance.crosses || gap.width < closure.limits[ACROSS_AIR].width) {
    HsVec2 place = clearance.crosses ? clearance.crossing : gap.place;
    return hs_fail(error, HS_ERROR_FAILED, "the shape touches itself%s at (%.6g, %.6g)",
                   study_has_walls(state->study) ? " or a wall" : "", place.x, place.y);
  }
  if (neck.width < closure.limits[ACROSS_FLUID].width)
    return hs_fail(error, HS_ERROR_FAILED, "the shape touches itself at (%.6g, %.6g), where a neck closes",
                   neck.place.x, neck.place.y);
  neck = clearance.coarsest;
  return neck.width > neck.spacing / 2 ||
         hs_fail(error, HS_ERROR_FAILED, "the neck at (%.6g, %.6g) is too thin for the mesh", neck.place.x,
                 neck.place.y);
}

gboolean point_correct(Evolution *evolution, Correction correction, Point *point, GError **error) {
  g_autoptr(HsState) state =
      corrector_solve(evolution, correction, point->z, error) ? evolution_state(evolution, point->z, error) : NULL;
  return state && check_rim(state, error);
}

gboolean point_find_spectrum(Evolution *evolution, Point *point, GError **error) {
  if (!(point->spectrum = spectrum_find(evolution, point->z, error)))
    return FALSE;
  for (guint k = 0; k < point->spectrum->values->len; k++)
    g_array_append_vals(point->growths, &(double){spectrum_at(point->spectrum, (int)k).x}, 1);
  point->unstable = spectrum_count_above(point->spectrum, point->spectrum->noise);
  return TRUE;
}

Point *point_between(const Evolution *evolution, int n_points, Point *const *points, double arc) {
  Point *point = point_new(g_new0(double, evolution->n));
  point->arc = arc;
  for (int k = 0; k < n_points; k++) {
    double weight = 1;
    for (int other = 0; other < n_points; other++)
      weight *= other == k ? 1 : (arc - points[other]->arc) / (points[k]->arc - points[other]->arc);
    vector_add(evolution->n, point->z, weight, points[k]->z);
  }
  return point;
}

double point_turning_arc(const Evolution *evolution, Point *const points[3]) {
  double slopes[2];
  for (int k = 0; k < 2; k++)
    slopes[k] =
        (points[k + 1]->z[evolution->value] - points[k]->z[evolution->value]) / (points[k + 1]->arc - points[k]->arc);
  return (points[0]->arc + points[1]->arc) / 2 -
         slopes[0] / (slopes[1] - slopes[0]) * (points[2]->arc - points[0]->arc) / 2;
}
