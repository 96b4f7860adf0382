/* A species on the rim, with the amount m per unit length. With V the rim's normal speed and ' the derivative in arc
 * length,
 *
 *   dm/dt + kappa V m = D m'' + reaction + exchange,     g = rim_pressure(m)
 *
 * Here d/dt follows a point that moves along the rim's normal, and g adds to the pressure on the rim. Each exchange
 * term is also subtracted from the equation of the other species, so an exchange conserves their total mass. */
#include <heleshaw/coupling.h>

typedef struct {
  const char *with, *rate;
} Exchange;

typedef struct {
  const char *name, *initial, *reaction, *rim_pressure;
  double diffusivity;
  HsList exchange;
  HsEquation *equation;
  HsFormula *initial_formula, *pressure_formula;
} Membrane;

static gboolean declare(gpointer data, HsSetup *setup, GError **error) {
  Membrane *self = data;
  return (self->equation = hs_setup_declare_equation(setup, self->name, HS_FIELD_ON_RIM, error)) != NULL;
}

static gboolean add_exchange(const Membrane *self, HsSetup *setup, int index, GError **error) {
  g_autofree char *with = g_strdup_printf("exchange.%d.with", index), *key = g_strdup_printf("exchange.%d.rate", index);
  HsEquation *other = hs_setup_find_equation(setup, with, ((const Exchange *)self->exchange.items)[index].with, error);
  if (other == self->equation)
    return hs_setup_fail(setup, with, error, "'%s' cannot exchange with itself", self->name);
  HsFormula *rate = other ? hs_setup_formula(setup, key, HS_RIM_VARIABLES, error) : NULL;
  if (!rate)
    return FALSE;
  hs_equation_add_rim_source(self->equation, 1, rate);
  hs_equation_add_rim_source(other, -1, rate);
  return TRUE;
}

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Membrane *self = data;
  HsFormula *reaction = NULL;
  gboolean done = (self->initial_formula = hs_setup_formula(setup, "initial", "x y area nx ny angle", error)) &&
                  hs_setup_optional_formula(setup, "reaction", HS_RIM_VARIABLES, &reaction, error) &&
                  hs_setup_optional_formula(setup, "rim_pressure", HS_RIM_VARIABLES, &self->pressure_formula, error);
  self->equation->diffusivity = self->diffusivity;
  hs_equation_add_source(self->equation, 1, reaction);
  for (int i = 0; done && i < self->exchange.length; i++)
    done = add_exchange(self, setup, i, error);
  return done;
}

static gboolean start(gpointer data, HsState *state, GError **error) {
  const Membrane *self = data;
  return hs_formula_fit(self->initial_formula, state, hs_state_mesh(state)->rim.n_nodes,
                        hs_state_edit_field(state, self->equation->field), error);
}

static gboolean force(gpointer data, const HsStep *step, HsForcing *forcing, GError **error) {
  const Membrane *self = data;
  return hs_forcing_add(self->pressure_formula, step, step->mesh->rim.n_nodes, forcing->rim_pressure, error);
}

/* A species that adds to the rim pressure does not just shift the growth rate of a mode, so no rate is predicted. */
static double mode_rate(gpointer data, int mode, double radius, double mobility) {
  const Membrane *self = data;
  return self->rim_pressure ? NAN : 0;
}

static const HsParam exchange_parameters[] = {
    HS_PARAM(Exchange, with, TEXT, "the other species, in the bulk or on the rim", .required = TRUE),
    HS_PARAM(Exchange, rate, FORMULA, "what passes from that one to this, for each unit of length and time",
             .required = TRUE),
    {0},
};

static const HsParam parameters[] = {
    HS_PARAM(Membrane, name, TEXT, "the field's name in formulas and output", .fallback = "m"),
    HS_PARAM(Membrane, initial, FORMULA, "its value at the start", .fallback = "0"),
    HS_PARAM(Membrane, diffusivity, REAL, "D, along the rim", .fallback = "0.1", .range = "[0, inf)"),
    HS_PARAM(Membrane, reaction, FORMULA, "its rate of production"),
    HS_PARAM(Membrane, rim_pressure, FORMULA, "what it adds to the rim's pressure"),
    HS_PARAM(Membrane, exchange, RECORDS, "its exchanges with other species", .members = exchange_parameters,
             .record_size = sizeof(Exchange)),
    {0},
};

static const HsCouplingOps operations = {
    .start = start, .force = force, .mode_rate = mode_rate, .smooth = TRUE, .vouches_for_theory = TRUE};

HS_PLUGIN(HS_COUPLING, "membrane", operations, .summary = "a species that lives on the rim, and binds from the bulk",
          .size = sizeof(Membrane), .parameters = parameters, .declare = declare, .init = init, .orders = HS_ALL_ORDERS,
          .thread_safe = TRUE);
