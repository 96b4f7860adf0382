/* A solute of concentration c, of which the fraction a is adsorbed on the plates and is not advected:
 *
 *   dc/dt + div(c ((1 - a) u + sensitivity grad b)) = D lap c + reaction,     g = rim_pressure(c)
 *
 * Here b is another field, up whose gradient the solute drifts, and g adds to the pressure on the rim. On the moving
 * rim, either c = rim_value, or the outward flux of solute is rim_flux, which is zero unless given.
 *
 * Without the drift, this is the model of a confined biological cell in Lavi, Meunier, Voituriez and Casademunt,
 * Phys. Rev. E 101, 022404. */
#include <heleshaw/coupling.h>

/* A relative L1 error of the interpolated initial field above this value gives a warning. */
static const double MAX_INITIAL_ERROR = 0.02;

typedef struct {
  const char *up, *sensitivity;
} Drift;

typedef struct {
  const char *name, *initial, *rim_pressure, *reaction, *rim_value, *rim_flux, *inlet_value;
  double diffusivity, adsorbed;
  gboolean steady;
  HsList drift;
  HsEquation *equation;
  HsLog *log;
  HsFormula *initial_formula, *pressure_formula;
} Concentration;

static gboolean declare(gpointer data, HsSetup *setup, GError **error) {
  Concentration *self = data;
  return (self->equation = hs_setup_declare_equation(setup, self->name, HS_FIELD_PLAIN, error)) != NULL;
}

static gboolean add_drifts(const Concentration *self, HsSetup *setup, GError **error) {
  for (int d = 0; d < self->drift.length; d++) {
    g_autofree char *up = g_strdup_printf("drift.%d.up", d), *key = g_strdup_printf("drift.%d.sensitivity", d);
    int field = hs_setup_find_field(setup, up, ((const Drift *)self->drift.items)[d].up, error);
    HsFormula *sensitivity = field < 0 ? NULL : hs_setup_formula(setup, key, HS_BULK_VARIABLES, error);
    if (!sensitivity)
      return FALSE;
    hs_equation_add_drift(self->equation, field, sensitivity);
  }
  return TRUE;
}

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Concentration *self = data;
  if (self->rim_value && self->rim_flux)
    return hs_setup_fail(setup, "rim_flux", error, "give rim_value or rim_flux, and not both");
  if (self->steady && self->adsorbed > 0)
    return hs_setup_fail(setup, "adsorbed", error,
                         "the flow does not carry a steady field, so adsorbed has no meaning");
  HsEquation *equation = self->equation;
  HsFormula *reaction = NULL, *outflow = NULL;
  if (!(self->initial_formula = hs_setup_formula(setup, "initial", "x y area", error)) ||
      !hs_setup_optional_formula(setup, "rim_pressure", HS_RIM_VARIABLES, &self->pressure_formula, error) ||
      !hs_setup_optional_formula(setup, "reaction", HS_BULK_VARIABLES, &reaction, error) ||
      !hs_setup_optional_formula(setup, "rim_value", HS_RIM_VARIABLES, &equation->rim_value, error) ||
      !hs_setup_optional_formula(setup, "inlet_value", "x y t", &equation->inlet_value, error) ||
      !hs_setup_optional_formula(setup, "rim_flux", HS_RIM_VARIABLES, &outflow, error))
    return FALSE;
  equation->diffusivity = self->diffusivity;
  equation->carried = 1 - self->adsorbed;
  equation->steady = self->steady;
  hs_equation_add_source(equation, 1, reaction);
  hs_equation_add_rim_source(equation, -1, outflow);
  self->log = hs_setup_log(setup);
  return add_drifts(self, setup, error);
}

/* On a mesh that is too coarse for the initial formula, the solute starts with the wrong mass, and the run conserves
 * that mass. To detect this, the interpolated field is compared with the formula at the quadrature points. */
static gboolean start(gpointer data, HsState *state, GError **error) {
  const Concentration *self = data;
  const HsMesh *mesh = hs_state_mesh(state);
  double *c = hs_state_edit_field(state, self->equation->field), misfit = 0;
  if (!hs_formula_fit(self->initial_formula, state, mesh->n_nodes, c, error) ||
      (!self->steady && !hs_formula_misfit(self->initial_formula, state, c, &misfit, error)))
    return FALSE;
  if (misfit > MAX_INITIAL_ERROR)
    hs_warn(self->log, self->initial,
            "the mesh misses %.0f%% of the initial '%s'; leave out mesh.boundary_nodes and remesh so that it adapts, "
            "or if it does already, tighten field_accuracy",
            100 * misfit, self->name);
  return TRUE;
}

static gboolean force(gpointer data, const HsStep *step, HsForcing *forcing, GError **error) {
  const Concentration *self = data;
  return hs_forcing_add(self->pressure_formula, step, step->mesh->rim.n_nodes, forcing->rim_pressure, error);
}

/* A solute that adds to the rim pressure does not just shift the growth rate of a mode, so no rate is predicted. */
static double mode_rate(gpointer data, int mode, double radius, double mobility) {
  const Concentration *self = data;
  return self->rim_pressure ? NAN : 0;
}

static const HsParam drift_parameters[] = {
    HS_PARAM(Drift, up, TEXT, "the field that attracts it", .required = TRUE),
    HS_PARAM(Drift, sensitivity, FORMULA, "the drift's velocity over that field's gradient; negative to flee",
             .fallback = "1"),
    {0},
};

static const HsParam parameters[] = {
    HS_PARAM(Concentration, name, TEXT, "the field's name in formulas and output", .fallback = "c"),
    HS_PARAM(Concentration, initial, FORMULA, "its value at the start; for a steady field, a first guess",
             .fallback = "1"),
    HS_PARAM(Concentration, diffusivity, REAL, "D", .fallback = "1", .range = "[0, inf)"),
    HS_PARAM(Concentration, adsorbed, REAL, "the fraction that the flow does not carry", .fallback = "0",
             .range = "[0, 1]"),
    HS_PARAM(Concentration, rim_pressure, FORMULA, "what it adds to the rim's pressure"),
    HS_PARAM(Concentration, reaction, FORMULA, "its rate of production"),
    HS_PARAM(Concentration, rim_value, FORMULA, "its value on the rim"),
    HS_PARAM(Concentration, rim_flux, FORMULA, "what leaves through a unit length of the rim in unit time"),
    HS_PARAM(Concentration, inlet_value, FORMULA,
             "its value where fluid enters through a port, in x, y and t; without it, that fluid brings none"),
    HS_PARAM(Concentration, steady, BOOLEAN,
             "whether it is so quick to settle that D lap c + reaction = 0 at every instant", .fallback = "false"),
    HS_PARAM(Concentration, drift, RECORDS, "its drifts up the gradients of other fields, as in chemotaxis",
             .members = drift_parameters, .record_size = sizeof(Drift)),
    {0},
};

static const HsCouplingOps operations = {
    .start = start, .force = force, .mode_rate = mode_rate, .smooth = TRUE, .vouches_for_theory = TRUE};

HS_PLUGIN(HS_COUPLING, "concentration", operations,
          .summary = "a solute that is carried, diffuses, reacts and pushes on the rim", .size = sizeof(Concentration),
          .parameters = parameters, .declare = declare, .init = init, .orders = HS_ALL_ORDERS, .thread_safe = TRUE);
