/* Plates whose gap b(t) changes in time. With b(0) scaled to 1,
 *
 *   u = M b^2 (f - grad p),     div u = s = -(db/dt) / b
 *
 * Over a step, b^2 is taken as b(t) b(t + dt), and s as (b(t) / b(t + dt) - 1) / dt. A scheme that changes the area by
 * exactly dt (s, 1) then conserves the volume, which is the area times b. */
#include <heleshaw/coupling.h>

typedef struct {
  const char *gap;
  HsFormula *gap_of_t;
  double initial_gap;
} Lifting;

static gboolean gap_at(const Lifting *self, double time, double *gap, GError **error) {
  return hs_formula_evaluate(self->gap_of_t, &time, gap, error) &&
         (*gap > 0 || hs_fail(error, HS_ERROR_STEP, "lifting.gap is %g at t = %g, and must be positive", *gap, time));
}

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Lifting *self = data;
  g_autoptr(GError) cause = NULL;
  return (self->gap_of_t = hs_setup_formula(setup, "gap", "t", error)) &&
         (gap_at(self, 0, &self->initial_gap, &cause) || hs_setup_fail(setup, "gap", error, "%s", cause->message));
}

static gboolean force(gpointer data, const HsStep *step, HsForcing *forcing, GError **error) {
  const Lifting *self = data;
  double old_gap = 0, new_gap = 0;
  if (!gap_at(self, step->time, &old_gap, error) || !gap_at(self, step->time + step->dt, &new_gap, error))
    return FALSE;
  g_autofree double *source = g_new(double, step->mesh->n_nodes);
  for (int i = 0; i < step->mesh->n_nodes; i++) {
    forcing->mobility[i] *= (old_gap / self->initial_gap) * (new_gap / self->initial_gap);
    source[i] = (old_gap / new_gap - 1) / step->dt;
  }
  hs_add_mass_product(step->mesh, 1, source, forcing->inflow);
  return TRUE;
}

static const HsParam parameters[] = {
    HS_PARAM(Lifting, gap, FORMULA, "the gap between the plates, in t; only its ratio to gap(0) matters",
             .required = TRUE),
    {0},
};

static const HsCouplingOps operations = {.force = force, .smooth = TRUE, .vouches_for_theory = TRUE};

HS_PLUGIN(HS_COUPLING, "lifting", operations, .summary = "plates that are lifted apart or pressed together",
          .size = sizeof(Lifting), .parameters = parameters, .init = init, .orders = HS_ALL_ORDERS,
          .thread_safe = TRUE);
