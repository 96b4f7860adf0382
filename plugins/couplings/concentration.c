/* A solute, of which the fraction a is adsorbed on the plates and stays behind:
 *
 *   dc/dt + div((1 - a) u c) = D lap c + reaction,     no flux through the moving rim,     g = rim_pressure(c)
 *
 * The core solves the transport implicitly. Reactions take the old values of all species, so one species gains exactly
 * what another loses.
 * The model is that of Lavi, Meunier, Voituriez and Casademunt, Phys. Rev. E 101, 022404. */
#include <heleshaw/coupling.h>

typedef struct {
  const char *name, *initial, *rim_pressure, *reaction;
  double diffusivity, adsorbed;
  int field;
  HsLog *log;
  HsFormula *initial_formula, *pressure_formula, *reaction_formula;
} Concentration;

static gboolean declare(gpointer data, HsSetup *setup, GError **error) {
  Concentration *self = data;
  return (self->field = hs_setup_declare_field(setup, self->name, HS_FIELD_CONSERVED, error)) >= 0;
}

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Concentration *self = data;
  hs_setup_describe_transport(setup, self->field, 1 - self->adsorbed, self->diffusivity);
  self->log = hs_setup_log(setup);
  return (self->initial_formula = hs_setup_formula(setup, "initial", "x y", error)) &&
         (!self->rim_pressure ||
          (self->pressure_formula = hs_setup_formula(setup, "rim_pressure", "x y t *", error))) &&
         (!self->reaction || (self->reaction_formula = hs_setup_formula(setup, "reaction", "x y t *", error)));
}

/* A mesh that is too coarse for the initial formula starts with the wrong mass, and keeps it. To notice that, the
 * field is compared with the formula between the nodes. */
static gboolean start(gpointer data, HsState *state, GError **error) {
  const Concentration *self = data;
  const HsMesh *mesh = hs_state_mesh(state);
  double *c = hs_state_edit_field(state, self->field), missed = 0, total = 0;
  if (!hs_formula_at_nodes(self->initial_formula, state, 0, mesh->n_nodes, c, error))
    return FALSE;
  for (int index = 0; index < mesh->n_cells; index++) {
    HsCell cell;
    hs_cell_at(&cell, mesh, index);
    for (int k = 0; k < cell.n_points; k++) {
      HsVec2 x = hs_cell_vector(&cell, k, mesh->x);
      double exact = 0, held = hs_cell_value(&cell, k, c);
      if (!hs_formula_evaluate(self->initial_formula, (const double[]){x.x, x.y}, &exact, error))
        return FALSE;
      missed += cell.weight[k] * fabs(exact - held);
      total += cell.weight[k] * fmax(fabs(exact), fabs(held));
    }
  }
  if (missed > 0.02 * total)
    hs_warn(self->log, self->initial,
            "the mesh misses %.0f%% of the initial '%s'; leave out mesh.boundary_nodes and remesh so that it adapts, "
            "or if it does already, tighten field_accuracy",
            100 * missed / total, self->name);
  return TRUE;
}

static gboolean force(gpointer data, const HsStep *step, HsForcing *forcing, GError **error) {
  const Concentration *self = data;
  if (!self->pressure_formula)
    return TRUE;
  int n = step->mesh->rim.n_nodes;
  g_autofree double *pressure = g_new(double, n);
  if (!hs_formula_at_nodes(self->pressure_formula, step->state, step->dt, n, pressure, error))
    return FALSE;
  for (int i = 0; i < n; i++)
    forcing->rim_pressure[i] += pressure[i];
  return TRUE;
}

/* Adds dt times the reaction to `c`. An explicit step longer than the reaction's own time would overshoot, and one
 * of twice that would be unstable. */
static gboolean react(const Concentration *self, const HsStep *step, double *c, GError **error) {
  int n = step->mesh->n_nodes;
  g_autofree double *rate = g_new(double, n), *slope = g_new(double, n);
  if (!hs_formula_at_nodes(self->reaction_formula, step->state, step->dt, n, rate, error) ||
      !hs_formula_slope_at_nodes(self->reaction_formula, step->state, self->field, n, slope, error))
    return FALSE;
  for (int i = 0; i < n; i++) {
    if (step->dt * slope[i] < (step->checked ? -2 : -1))
      return hs_fail(error, HS_ERROR_STEP, "the reaction of '%s' relaxes in a time of %.3g, less than the step",
                     self->name, -1 / slope[i]);
    c[i] += step->dt * rate[i];
  }
  return TRUE;
}

static gboolean advance(gpointer data, const HsStep *step, const HsMotion *motion, HsState *next, GError **error) {
  const Concentration *self = data;
  double *c = hs_state_edit_field(next, self->field);
  return (!self->reaction_formula || react(self, step, c, error)) &&
         hs_transport_solve(step, motion, hs_state_mesh(next), 1 - self->adsorbed, self->diffusivity, c, error);
}

/* A solute that pushes on the rim adds no constant to a mode's rate, so no rate is predicted for it. */
static double mode_rate(gpointer data, int mode, double radius, double mobility) {
  const Concentration *self = data;
  return self->rim_pressure ? NAN : 0;
}

static const HsParam parameters[] = {
    HS_PARAM(Concentration, name, TEXT, "the field's name in formulas and output", .fallback = "c"),
    HS_PARAM(Concentration, initial, FORMULA, "its value at the start, in x and y", .fallback = "1"),
    HS_PARAM(Concentration, diffusivity, REAL, "D", .fallback = "1", .range = "[0, inf)"),
    HS_PARAM(Concentration, adsorbed, REAL, "the fraction that the flow does not carry", .fallback = "0",
             .range = "[0, 1]"),
    HS_PARAM(Concentration, rim_pressure, FORMULA, "what it adds to the rim's pressure, in x, y, t and any fields"),
    HS_PARAM(Concentration, reaction, FORMULA, "its rate of production, in x, y, t and any fields"),
    {0},
};

static const HsCouplingOps operations = {.start = start, .force = force, .advance = advance, .mode_rate = mode_rate};

HS_PLUGIN(HS_COUPLING, "concentration", operations,
          .summary = "a solute that is carried, diffuses, reacts and pushes on the rim", .size = sizeof(Concentration),
          .parameters = parameters, .declare = declare, .init = init);
