/* A tissue that lives on oxygen. The oxygen, of concentration c, enters through the rim and is consumed inside. The
 * tissue grows at the rate by which its uptake exceeds the constant `upkeep`:
 *
 *   dc/dt + div(u c) = D lap c - uptake,     uptake = c / (K + c),     c = 1 on the rim,
 *   div u = s = uptake - upkeep
 *
 * Build: cc -shared -fPIC oxygen.c -o oxygen.so $(pkg-config --cflags --libs heleshaw) */
#include <heleshaw/coupling.h>

typedef struct {
  double diffusivity, saturation, upkeep; /* parameters */
  HsEquation *oxygen;
  HsFormula *growth;
} Oxygen;

/* init() turns the next three functions into formulas. Each receives the values of the variables that init() names for
 * it. */
static double uptake(gpointer data, const double *c) {
  const Oxygen *self = data;
  return *c / (self->saturation + *c);
}

static double growth(gpointer data, const double *c) {
  const Oxygen *self = data;
  return uptake(data, c) - self->upkeep;
}

static double rim_concentration(gpointer data, const double *no_variables) { return 1; }

static gboolean declare(gpointer data, HsSetup *setup, GError **error) {
  Oxygen *self = data;
  self->oxygen = hs_setup_declare_equation(setup, "oxygen", HS_FIELD_PLAIN, error);
  return self->oxygen != NULL;
}

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Oxygen *self = data;
  HsFormula *consumption = hs_setup_function(setup, "oxygen", uptake, error);
  if (!consumption || !(self->growth = hs_setup_function(setup, "oxygen", growth, error)) ||
      !(self->oxygen->rim_value = hs_setup_function(setup, "", rim_concentration, error)))
    return FALSE;
  self->oxygen->diffusivity = self->diffusivity;
  self->oxygen->carried = 1;
  hs_equation_add_source(self->oxygen, -1, consumption);
  return TRUE;
}

static gboolean start(gpointer data, HsState *state, GError **error) {
  const Oxygen *self = data;
  double *c = hs_state_edit_field(state, self->oxygen->field);
  for (int i = 0; i < hs_state_mesh(state)->n_nodes; i++)
    c[i] = 1;
  return TRUE;
}

static gboolean force(gpointer data, const HsStep *step, HsForcing *forcing, GError **error) {
  const Oxygen *self = data;
  return hs_forcing_add_source(self->growth, step, forcing, error);
}

static const HsParam parameters[] = {
    HS_PARAM(Oxygen, diffusivity, REAL, "D", .fallback = "1", .range = "(0, inf)"),
    HS_PARAM(Oxygen, saturation, REAL, "K, where the uptake is half its most", .fallback = "0.5", .range = "(0, inf)"),
    HS_PARAM(Oxygen, upkeep, REAL, "the uptake at which the tissue does not grow", .fallback = "0.4"),
    {0},
};

static const HsCouplingOps operations = {.start = start, .force = force};

HS_PLUGIN(HS_COUPLING, "oxygen", operations, .summary = "a tissue that lives on oxygen", .size = sizeof(Oxygen),
          .parameters = parameters, .declare = declare, .init = init, .orders = HS_ALL_ORDERS, .thread_safe = TRUE);
