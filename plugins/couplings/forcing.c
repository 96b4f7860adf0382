/* Each term of the flow problem, given as a formula. With the study's mobility M and surface tension sigma,
 *
 *   u = M mobility (force - grad p) and div u = source     in the fluid,
 *   p = sigma tension kappa - bending (kappa'' + kappa^3 / 2) + rim_pressure + drag u.n     on the rim
 */
#include <heleshaw/coupling.h>

typedef struct {
  const char *source, *force_x, *force_y, *mobility, *rim_pressure, *tension, *drag, *bending;
  struct {
    HsFormula *source, *force_x, *force_y, *mobility, *rim_pressure, *tension, *drag, *bending;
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
         hs_setup_optional_formula(setup, "bending", HS_RIM_VARIABLES, &self->formula.bending, error) &&
         (!self->bending || hs_setup_require(setup, HS_BENDING, "bending", error)) &&
         (!self->tension || hs_setup_require(setup, HS_VARYING_TENSION, "tension", error)) &&
         (!self->drag || hs_setup_require(setup, HS_RIM_DRAG, "drag", error));
}

static gboolean force(gpointer data, const HsStep *step, HsForcing *forcing, GError **error) {
  const Forcing *self = data;
  int n = step->mesh->n_nodes, n_rim = step->mesh->rim.n_nodes;
  return hs_forcing_add_source(self->formula.source, step, forcing, error) &&
         hs_forcing_add_force(self->formula.force_x, self->formula.force_y, step, forcing, error) &&
         hs_forcing_multiply(self->formula.mobility, step, n, forcing->mobility, error) &&
         hs_forcing_add(self->formula.rim_pressure, step, n_rim, forcing->rim_pressure, error) &&
         hs_forcing_multiply(self->formula.tension, step, n_rim, forcing->tension, error) &&
         hs_forcing_add(self->formula.drag, step, n_rim, forcing->drag, error) &&
         hs_forcing_add(self->formula.bending, step, n_rim, forcing->bending, error);
}

/* Of all the terms, only a uniform bending modulus just shifts the growth rate of a mode. */
static double mode_rate(gpointer data, int mode, double radius, double mobility) {
  const Forcing *self = data;
  if (!self->bending || self->source || self->force_x || self->force_y || self->mobility || self->rim_pressure ||
      self->tension || self->drag)
    return NAN;
  double square = mode * mode;
  return -mobility * hs_formula_constant(self->formula.bending) * mode * (square - 1) * (square - 1.5) / pow(radius, 5);
}

static const HsParam parameters[] = {
    HS_PARAM(Forcing, source, FORMULA, "s, the rate at which the fluid's area grows, in div u = s"),
    HS_PARAM(Forcing, force_x, FORMULA, "the body force f along x"),
    HS_PARAM(Forcing, force_y, FORMULA, "the same along y"),
    HS_PARAM(Forcing, mobility, FORMULA, "a factor on the mobility"),
    HS_PARAM(Forcing, rim_pressure, FORMULA, "g, which adds to the pressure on the rim"),
    HS_PARAM(Forcing, tension, FORMULA, "a factor on the surface tension"),
    HS_PARAM(Forcing, drag, FORMULA, "beta, which adds beta u.n to the pressure on the rim"),
    HS_PARAM(Forcing, bending, FORMULA, "B, which adds -B (kappa'' + kappa^3 / 2) to the pressure on the rim"),
    {0},
};

static const HsCouplingOps operations = {
    .force = force, .mode_rate = mode_rate, .smooth = TRUE, .vouches_for_theory = TRUE};

HS_PLUGIN(HS_COUPLING, "forcing", operations, .summary = "sources, forces and laws of the rim, as formulas",
          .size = sizeof(Forcing), .parameters = parameters, .init = init, .orders = HS_ALL_ORDERS,
          .thread_safe = TRUE);
