#include "stepping/doubling.h"

#include "fem/integrals.h"

/* A change is growing if the second half of a step changes this many times as much as the first. */
static const double GROWING = 1.01;
/* The error of a growing change must be below this factor, times the root of the tolerance, times that change. */
static const double SEED_ALLOWANCE = 10;
/* The rim's error is measured against this many times the distance that it has moved, if that is below the radius. */
static const double MOTION_SCALE = 100;
/* No error is measured against less than these fractions of the radius, or of a field's present size. */
static const double LEAST_RIM_SCALE = 1e-4, LEAST_FIELD_SCALE = 1e-3;
/* A field has died out at this fraction of the largest value that it has had. */
static const double DIED_OUT = 1e-9;
/* The longest step, over time.end, in which a field may leave zero without a test of its error. */
static const double UNTESTED_STEP = 1e-6;

/* The largest, over the nodes, of the step's error and of the change in each of its halves. */
typedef struct {
  double error, first_change, second_change;
} Extremes;

static Extremes include(Extremes e, double error, double first_change, double second_change) {
  return (Extremes){fmax(e.error, fabs(error)), fmax(e.first_change, fabs(first_change)),
                    fmax(e.second_change, fabs(second_change))};
}

/* The seed of an instability would pass any tolerance and still grow at the wrong rate. So where the change is
 * growing, the error must also be small against that change, down to a floor. Both limits give steps in proportion
 * to the square root of the tolerance. */
static double weigh(Extremes e, double tolerance, double scale, double least_scale) {
  double allowed = tolerance * scale;
  if (e.second_change > GROWING * e.first_change)
    allowed = CLAMP(SEED_ALLOWANCE * sqrt(tolerance) * e.second_change, tolerance * least_scale, allowed);
  return e.error / allowed;
}

/* Only the error along the normal counts, since nodes that slide along the rim leave its shape alone. */
static double rim_error(Doubled step, double travelled) {
  const HsRim *rim = state_rim(step.halves);
  g_autofree HsVec2 *normals = g_new(HsVec2, rim->n_nodes);
  hs_rim_area_gradient(rim, normals);
  Extremes extremes = {0};
  for (int i = 0; i < rim->n_nodes; i++) {
    HsVec2 normal = hs_unit(normals[i]), middle = step.half->mesh->x[i];
    extremes = include(extremes, hs_dot(hs_sub(rim->x[i], step.whole->mesh->x[i]), normal),
                       hs_distance(middle, step.start->mesh->x[i]), hs_distance(rim->x[i], middle));
  }
  /* A run whose whole motion is a small part of the radius, as in a study of linear rates, is judged by that motion. */
  double radius = rim_radius(rim), motion = MOTION_SCALE * (travelled + extremes.first_change + extremes.second_change);
  return weigh(extremes, step.start->study->settings.time.tolerance, CLAMP(motion, LEAST_RIM_SCALE * radius, radius),
               LEAST_RIM_SCALE * radius);
}

static double field_error(Doubled step, int f, double scale) {
  const double *start = step.start->fields[f], *half = step.half->fields[f], *end = step.halves->fields[f];
  Extremes extremes = {0};
  for (int i = 0; i < step.start->mesh->view.n_nodes; i++) {
    extremes = include(extremes, end[i] - step.whole->fields[f][i], half[i] - start[i], end[i] - half[i]);
    scale = fmax(scale, fmax(fabs(start[i]), fabs(end[i])));
  }
  return weigh(extremes, step.start->study->settings.time.tolerance, scale, LEAST_FIELD_SCALE * scale);
}

double doubling_error(Doubled step, const Ledger *ledger) {
  const double *peaks = (const double *)ledger->field_peaks->data;
  double worst = rim_error(step, ledger->travelled);
  /* A field is judged by its own size until it has all but died out. One that starts from zero may grow as any power
   * of the time, with a relative error that no step reduces, so its first step need only be very short. */
  gboolean very_short = step.whole->time - step.start->time < UNTESTED_STEP * step.start->study->settings.time.end;
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(step.start); f++)
    if (peaks[f] > 0 || !very_short)
      worst = fmax(worst, field_error(step, f, DIED_OUT * peaks[f]));
  return worst;
}

static void extrapolate(gsize n, double *halves, const double *whole) {
  for (gsize i = 0; i < n; i++)
    halves[i] += halves[i] - whole[i];
}

/* Areas and masses are not linear in the nodal values. They are extrapolated themselves and then imposed, so that
 * whatever both steps conserve, the result conserves too. */
gboolean doubling_extrapolate(HsState *halves, const HsState *whole, GError **error) {
  const HsMesh *mesh = &halves->mesh->view;
  int n_fields = hs_state_n_fields(halves);
  g_autoptr(GPtrArray) masses = g_ptr_array_new_with_free_func(g_free);
  g_ptr_array_set_size(masses, n_fields);
  for (int f = 0; f < n_fields; f++) {
    if (declared_at(halves->study->fields, f)->conserved) {
      g_autofree double *coarse = drop_integrals(&whole->mesh->view, whole->fields[f]);
      masses->pdata[f] = drop_integrals(mesh, halves->fields[f]);
      extrapolate(mesh->n_drops, masses->pdata[f], coarse);
    }
    extrapolate(state_field_length(halves, f), halves->fields[f], whole->fields[f]);
  }
  extrapolate(1, &halves->area_error, &whole->area_error);
  extrapolate(halves->study->scalars->len, halves->scalars, whole->scalars);
  extrapolate(2 * (gsize)(mesh->n_drops + 1), (double *)halves->drop_velocity, (const double *)whole->drop_velocity);

  g_autofree double *areas = rim_loop_areas(&mesh->rim), *coarse_areas = rim_loop_areas(state_rim(whole));
  extrapolate(mesh->rim.n_loops, areas, coarse_areas);
  extrapolate(2 * (gsize)mesh->n_nodes, (double *)halves->mesh->x, (const double *)whole->mesh->x);
  if (!hs_rim_restore_areas(&mesh->rim, halves->mesh->x, areas, error))
    return FALSE;
  mesh_straighten(halves->mesh);
  for (int f = 0; f < n_fields; f++)
    if (masses->pdata[f])
      restore_integrals(mesh, halves->fields[f], masses->pdata[f]);
  return TRUE;
}
