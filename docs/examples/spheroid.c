/* A tissue whose growth its own pressure stops, inside a capsule that stiffens as it bends:
 *
 *   div u = G (1 - p / P) in the tissue,     p = sigma kappa + a kappa^3 on the rim
 *
 * Both terms are stiff. Each is given with its derivative, so that the step can be implicit in it.
 *
 * Build: cc -shared -fPIC spheroid.c -o spheroid.so $(pkg-config --cflags --libs heleshaw) */
#include <heleshaw/coupling.h>

typedef struct {
  double growth, homeostatic_pressure, stiffening; /* G, P and a */
} Spheroid;

static gboolean init(gpointer self, HsSetup *setup, GError **error) {
  return hs_setup_require(setup, HS_PRESSURE_TERMS, "growth", error) &&
         hs_setup_require(setup, HS_VARYING_TENSION, "stiffening", error);
}

/* The source is s - c p, with s = G and the uptake c = G / P. */
static void add_growth(const Spheroid *self, const HsMesh *mesh, HsForcing *forcing) {
  g_autofree double *source = g_new(double, mesh->n_nodes);
  for (int i = 0; i < mesh->n_nodes; i++) {
    source[i] = self->growth;
    forcing->uptake[i] += self->growth / self->homeostatic_pressure;
  }
  hs_add_mass_product(mesh, 1, source, forcing->inflow);
}

static void add_capsule(const Spheroid *self, const HsStep *step, HsForcing *forcing) {
  const HsRim *rim = &step->mesh->rim;
  g_autofree double *kappa = g_new(double, rim->n_nodes);
  hs_state_curvature(step->state, kappa);
  for (int i = 0; i < rim->n_nodes; i++) {
    forcing->rim_pressure[i] += self->stiffening * pow(kappa[i], 3);
    forcing->curvature_slope[i] += 3 * self->stiffening * kappa[i] * kappa[i];
  }
}

static gboolean force(gpointer self, const HsStep *step, HsForcing *forcing, GError **error) {
  add_growth(self, step->mesh, forcing);
  add_capsule(self, step, forcing);
  return TRUE;
}

static const HsParam parameters[] = {
    HS_PARAM(Spheroid, growth, REAL, "the growth rate at zero pressure", .fallback = "1", .range = "[0, inf)"),
    HS_PARAM(Spheroid, homeostatic_pressure, REAL, "the pressure at which growth stops", .fallback = "1",
             .range = "(0, inf)"),
    HS_PARAM(Spheroid, stiffening, REAL, "the factor on the cube of the curvature", .fallback = "0",
             .range = "[0, inf)"),
    {0},
};

static const HsCouplingOps operations = {.force = force, .smooth = TRUE, .vouches_for_theory = TRUE};

HS_PLUGIN(HS_COUPLING, "spheroid", operations, .summary = "growth that pressure limits, in a stiffening capsule",
          .size = sizeof(Spheroid), .parameters = parameters, .init = init, .orders = HS_ALL_ORDERS,
          .thread_safe = TRUE);
