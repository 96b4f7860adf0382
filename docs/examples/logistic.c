/* A tissue that grows until it fills its capacity:
 *
 *   div u = s = rate (1 - area / capacity),     so that     d area / dt = rate area (1 - area / capacity)
 *
 * Build: cc -shared -fPIC logistic.c -o logistic.so $(pkg-config --cflags --libs heleshaw) */
#include <heleshaw/coupling.h>

/* A step may remove at most this fraction of the area. */
static const double MAX_AREA_LOSS = 0.5;
/* The default capacity over the initial area. */
static const double DEFAULT_CAPACITY_RATIO = 2;

typedef struct {
  double rate, capacity; /* parameters, which the core fills in */
  int growth;            /* the index of the scalar that records s */
} Logistic;

static gboolean declare(gpointer data, HsSetup *setup, GError **error) {
  Logistic *self = data;
  self->growth = hs_setup_declare_scalar(setup, "growth", TRUE, error);
  return self->growth >= 0;
}

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Logistic *self = data;
  if (isnan(self->capacity))
    self->capacity = DEFAULT_CAPACITY_RATIO * hs_rim_area(hs_setup_rim(setup));
  return TRUE;
}

static double source_on(const Logistic *self, const HsMesh *mesh) {
  return self->rate * (1 - hs_rim_area(&mesh->rim) / self->capacity);
}

static gboolean force(gpointer self, const HsStep *step, HsForcing *forcing, GError **error) {
  double s = source_on(self, step->mesh);
  if (step->dt * s < -MAX_AREA_LOSS)
    return hs_fail(error, HS_ERROR_STEP, "the tissue would lose over half its area in one step");
  g_autofree double *source = g_new(double, step->mesh->n_nodes);
  for (int i = 0; i < step->mesh->n_nodes; i++)
    source[i] = s;
  hs_add_mass_product(step->mesh, 1, source, forcing->inflow);
  return TRUE;
}

static void measure(gpointer data, HsState *state) {
  const Logistic *self = data;
  hs_state_set_scalar(state, self->growth, source_on(self, hs_state_mesh(state)));
}

static const HsParam parameters[] = {
    HS_PARAM(Logistic, rate, REAL, "the growth rate of a small tissue", .fallback = "1", .range = "(0, inf)"),
    HS_PARAM(Logistic, capacity, REAL, "the area at which growth ends", .derived = "twice the initial area",
             .range = "(0, inf)"),
    {0},
};

static const HsCouplingOps operations = {.force = force, .measure = measure};

HS_PLUGIN(HS_COUPLING, "logistic", operations, .summary = "uniform growth up to a capacity", .size = sizeof(Logistic),
          .parameters = parameters, .declare = declare, .init = init, .orders = HS_ALL_ORDERS, .thread_safe = TRUE);
