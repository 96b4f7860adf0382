/* Each term of the flow problem, given as a formula. With the study's mobility M and surface tension sigma,
 *
 *   u = M mobility (force - grad p) and div u = source     in the fluid,
 *   p = sigma tension kappa + rim_pressure + drag u.n      on the rim
 */
#include <heleshaw/coupling.h>

typedef struct {
  const char *source, *force_x, *force_y, *mobility, *rim_pressure, *tension, *drag;
  struct {
    HsFormula *source, *force_x, *force_y, *mobility, *rim_pressure, *tension, *drag;
  } formula;
} Forcing;

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Forcing *self = data;
  if (self->tension && hs_setup_surface_tension(setup) == 0)
    return hs_setup_fail(setup, "tension", error, "tension is a factor on physics.surface_tension, which is 0");
  return hs_setup_optional_formula(setup, "source", HS_BULK_VARIABLES, &self->formula.source, error) &&
         hs_setup_optional_formula(setup, "force_x", HS_BULK_VARIABLES, &self->formula.force_x, error) &&
         hs_setup_optional_formula(setup, "force_y", HS_BULK_VARIABLES, &self->formula.force_y, error) &&
         hs_setup_optional_formula(setup, "mobility", HS_BULK_VARIABLES, &self->formula.mobility, error) &&
         hs_setup_optional_formula(setup, "rim_pressure", HS_RIM_VARIABLES, &self->formula.rim_pressure, error) &&
         hs_setup_optional_formula(setup, "tension", HS_RIM_VARIABLES, &self->formula.tension, error) &&
         hs_setup_optional_formula(setup, "drag", HS_RIM_VARIABLES, &self->formula.drag, error) &&
         (!self->tension || hs_setup_require(setup, HS_VARYING_TENSION, "tension", error)) &&
         (!self->drag || hs_setup_require(setup, HS_RIM_DRAG, "drag", error));
}

static gboolean force(gpointer data, const HsStep *step, HsForcing *forcing, GError **error) {
  const Forcing *self = data;
  int n = step->mesh->n_nodes, n_rim = step->mesh->rim.n_nodes;
  g_autofree double *force_x = g_new0(double, n), *force_y = g_new0(double, n);
  if (!hs_forcing_add_source(self->formula.source, step, forcing, error) ||
      !hs_forcing_add(self->formula.force_x, step, n, force_x, error) ||
      !hs_forcing_add(self->formula.force_y, step, n, force_y, error))
    return FALSE;
  for (int i = 0; i < n; i++)
    forcing->force[i] = hs_add(forcing->force[i], hs_vec2(force_x[i], force_y[i]));
  return hs_forcing_multiply(self->formula.mobility, step, n, forcing->mobility, error) &&
         hs_forcing_add(self->formula.rim_pressure, step, n_rim, forcing->rim_pressure, error) &&
         hs_forcing_multiply(self->formula.tension, step, n_rim, forcing->tension, error) &&
         hs_forcing_add(self->formula.drag, step, n_rim, forcing->drag, error);
}

static const HsParam parameters[] = {
    HS_PARAM(Forcing, source, FORMULA, "s, the rate at which the fluid's area grows, in div u = s"),
    HS_PARAM(Forcing, force_x, FORMULA, "the body force f along x"),
    HS_PARAM(Forcing, force_y, FORMULA, "the same along y"),
    HS_PARAM(Forcing, mobility, FORMULA, "a factor on the mobility"),
    HS_PARAM(Forcing, rim_pressure, FORMULA, "g, which adds to the pressure on the rim"),
    HS_PARAM(Forcing, tension, FORMULA, "a factor on the surface tension"),
    HS_PARAM(Forcing, drag, FORMULA, "beta, which adds beta u.n to the pressure on the rim"),
    {0},
};

static const HsCouplingOps operations = {.force = force, .smooth = TRUE};

HS_PLUGIN(HS_COUPLING, "forcing", operations, .summary = "sources, forces and laws of the rim, as formulas",
          .size = sizeof(Forcing), .parameters = parameters, .init = init, .orders = HS_ALL_ORDERS,
          .thread_safe = TRUE);
