/* A source of fluid that is uniform on a small disc:
 *
 *   div u = s,     s = rate / (pi radius^2) on the disc, and s = 0 elsewhere
 *
 * In an unbounded fluid, s would drive the flow u0 = -grad phi, which outside the disc is that of a point source. For a
 * test function q, Green's formula gives the load as
 *
 *   (s, q) = (grad phi, grad q) + <q, u0.n>
 *
 * and the right side is computed with the nodal interpolant of phi. The discrete pressure then contains the source's
 * potential exactly, so the mesh need not resolve the disc, and irregularities of the mesh do not seed fingers.
 * A source that lies in trapped air instead adds `rate` to the volume of that air in unit time. In a gap b, the source
 * is that of div(b u), so that `rate` is a volume in the fluid too. */
#include <heleshaw/coupling.h>

/* The fluid's equivalent radius over the default radius of the source. */
static const double DEFAULT_RADIUS_RATIO = 10;
/* A step is rejected if it brings the rim nearer to the source's centre than this fraction of the source's radius. */
static const double MIN_DISTANCE_FRACTION = 0.99;

typedef struct {
  const char *rate;
  HsFormula *rate_of_t;
  HsVec2 position;
  double radius;
  gboolean in_air;
} Injection;

/* The distance from `centre` to the rim, negative outside the fluid. `nearest` gets the node at which the nearest
 * segment starts. */
static double signed_distance(const HsRim *rim, HsVec2 centre, int *nearest) {
  double distance = INFINITY, winding = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    HsVec2 from = hs_sub(rim->x[i], centre), to = hs_sub(rim->x[rim->next[i]], centre), along = hs_sub(to, from);
    HsVec2 closest = hs_add_scaled(from, fmin(fmax(-hs_dot(from, along) / hs_dot(along, along), 0), 1), along);
    winding += hs_angle(from, to);
    if (hs_norm(closest) < distance) {
      distance = hs_norm(closest);
      *nearest = i;
    }
  }
  return winding > G_PI ? distance : -distance;
}

/* The trapped body of air that holds a point, or -1. */
static int trapped_air_at(const HsRim *rim, HsVec2 x) {
  int nearest = 0, nearest_free = -1;
  for (int i = 0; rim->n_air > 0 && i < rim->n_nodes; i++)
    if (hs_rim_is_free(rim, i) &&
        (nearest_free < 0 || hs_distance(rim->x[i], x) < hs_distance(rim->x[nearest_free], x)))
      nearest_free = i;
  return nearest_free >= 0 && signed_distance(rim, x, &nearest) < 0 ? hs_rim_trapped_air(rim, nearest_free) : -1;
}

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Injection *self = data;
  if (!(self->rate_of_t = hs_setup_formula(setup, "rate", "t", error)))
    return FALSE;
  if (isnan(self->position.x))
    self->position = hs_rim_centroid(hs_setup_rim(setup));
  if (isnan(self->radius))
    self->radius = hs_setup_radius(setup) / DEFAULT_RADIUS_RATIO;
  int nearest = 0;
  double distance = signed_distance(hs_setup_rim(setup), self->position, &nearest);
  self->in_air = trapped_air_at(hs_setup_rim(setup), self->position) >= 0;
  return self->in_air || distance > self->radius ||
         hs_setup_fail(setup, "position", error,
                       "the source's disc, of radius %g about (%g, %g), is not inside the fluid%s", self->radius,
                       self->position.x, self->position.y,
                       distance < 0 ? "; to inflate a hole, set chamber.holes: trapped" : "");
}

/* The potential phi of a source of unit strength. */
static double potential(const Injection *self, HsVec2 x) {
  double r = hs_distance(x, self->position) / self->radius;
  return (r < 1 ? (1 - r * r) / 2 : -log(r)) / (2 * G_PI);
}

/* Sets `load` to (s, q) for a source of unit strength. Returns the sum of the load, which differs from 1 by the
 * quadrature error on the rim. */
static double unit_load(const Injection *self, const HsMesh *mesh, int drop, double *load) {
  g_autofree double *phi = g_new0(double, mesh->n_nodes);
  for (int i = 0; i < mesh->n_nodes; i++)
    phi[i] = mesh->drop[i] == drop ? potential(self, mesh->x[i]) : 0;
  hs_add_stiffness_product(mesh, 1, phi, load);
  g_autoptr(HsElement) edge = hs_element_new();
  double sum = 0;
  for (int e = 0; e < mesh->rim.n_edges; e++) {
    hs_element_at_edge(edge, &mesh->rim, e);
    for (int k = 0; k < edge->n_points && mesh->drop[edge->nodes[0]] == drop; k++) {
      HsVec2 r = hs_sub(hs_element_vector(edge, k, mesh->x), self->position);
      double flux = edge->weight[k] * hs_dot(r, edge->normal[k]) / (2 * G_PI * hs_dot(r, r));
      for (int a = 0; a < edge->n_nodes; a++)
        load[edge->nodes[a]] += flux * edge->basis[k][a];
      sum += flux;
    }
  }
  return sum;
}

static gboolean force(gpointer data, const HsStep *step, HsForcing *forcing, GError **error) {
  const Injection *self = data;
  const HsMesh *mesh = step->mesh;
  double rate = 0;
  if (!hs_formula_mean_over_step(self->rate_of_t, step->state, step->dt, &rate, error))
    return FALSE;
  if (self->in_air) {
    int body = trapped_air_at(&mesh->rim, self->position);
    if (body >= 0)
      forcing->air_inflow[body] += rate;
    return body >= 0 || hs_fail(error, HS_ERROR_STOPPED, "the source at (%.6g, %.6g) is no longer in trapped air",
                                self->position.x, self->position.y);
  }
  int nearest = 0;
  if (signed_distance(&mesh->rim, self->position, &nearest) <= self->radius)
    return hs_fail(error, HS_ERROR_STOPPED, "the rim reached the source's disc at (%.6g, %.6g)", mesh->x[nearest].x,
                   mesh->x[nearest].y);
  g_autofree double *load = g_new0(double, mesh->n_nodes);
  double strength = rate / unit_load(self, mesh, mesh->drop[nearest], load);
  for (int i = 0; i < mesh->n_nodes; i++)
    forcing->inflow[i] += strength * load[i] / forcing->gap[i];
  return TRUE;
}

/* Rejects a step that takes the rim well into the disc, so that shorter steps find the time at which the rim reaches
 * it. */
static gboolean advance(gpointer data, const HsStep *step, const HsMotion *motion, HsState *next, GError **error) {
  const Injection *self = data;
  int nearest = 0;
  return self->in_air ||
         signed_distance(&hs_state_mesh(next)->rim, self->position, &nearest) > MIN_DISTANCE_FRACTION * self->radius ||
         hs_fail(error, HS_ERROR_STEP, "the rim entered the source's disc");
}

static const HsParam parameters[] = {
    HS_PARAM(Injection, rate, FORMULA, "the volume added in unit time, in t; negative for suction", .required = TRUE),
    HS_PARAM(Injection, position, VECTOR, "the source's centre", .derived = "the fluid's initial centroid"),
    HS_PARAM(Injection, radius, REAL, "the source's radius; the run stops when the rim reaches it",
             .derived = "R / 10, for the equivalent radius R", .range = "(0, inf)"),
    {0},
};

static const HsCouplingOps operations = {.force = force,
                                         .advance = advance,
                                         .smooth = TRUE,
                                         .vouches_for_theory = TRUE,
                                         .honours = HS_VARYING_GAP | HS_MOVING_ENDS};

HS_PLUGIN(HS_COUPLING, "injection", operations,
          .summary = "a source or sink of fluid on a small disc, or of air in a trapped hole",
          .size = sizeof(Injection), .parameters = parameters, .init = init, .orders = HS_ALL_ORDERS,
          .thread_safe = TRUE);
