/* The boundary formulation, whose unknowns are the velocity on the rim and only the pressure in the bulk:
 *
 *   sigma <T, v'> - <p - g - beta u.n, v.n> + (friction h / M) <(u - U).t, v.t> = 0,
 *   <q, u.n> = (M (f - grad p), grad q) + (s, q)
 *
 * Here h is the length of an edge, and U is the drop's velocity. Other notation is that of heleshaw/step.h and
 * heleshaw/scheme.h.
 *
 * The formulation of Lavi, Meunier and Pantz has no friction term. Nothing then resists tangential motion that brings
 * two nodes together, and edges collapse. The friction vanishes with h. It acts on the velocity relative to U, so that
 * it does not hold back the nodes of a travelling drop. */
#include <heleshaw/scheme.h>

typedef struct {
  double friction;
} BoundaryBv;

/* An edge's unknowns: the velocities at its two ends, then the two pressures. */
enum { BLOCK_SIZE = 6, FIRST_PRESSURE = 4 };

/* Where the rim has the curvature kappa, a short wave can avoid the restoring force of the tension by tangential
 * motion. Edges then collapse unless the coefficient of the friction term is above 1.5 dt sigma kappa^2, as measured on
 * discs of 32 to 128 nodes. This factor replaces the 1.5, to leave a margin. */
static const double STABLE_FRICTION_FACTOR = 2;

static HsMatrix *edge_matrix(const HsStep *step, const HsSystem *system) {
  const HsRim *rim = &step->mesh->rim;
  g_autofree int(*unknowns)[BLOCK_SIZE] = g_malloc_n(rim->n_edges, sizeof *unknowns);
  for (int e = 0; e < rim->n_edges; e++)
    for (int a = 0; a < 2; a++) {
      int node = a ? rim->next[e] : e, first = 2 * a;
      unknowns[e][first] = 2 * node;
      unknowns[e][first + 1] = 2 * node + 1;
      unknowns[e][FIRST_PRESSURE + a] = 2 * rim->n_nodes + node;
    }
  return hs_matrix_new(step->workspace, HS_SYMMETRIC, system->n_unknowns, rim->n_edges, BLOCK_SIZE, unknowns[0]);
}

/* The coefficient of the friction term on edge e: friction h / M, raised where a long step needs more to be stable. */
static double edge_friction(const BoundaryBv *self, const HsStep *step, int e) {
  const HsRim *rim = &step->mesh->rim;
  int next = rim->next[e];
  double h = hs_rim_spacing(rim, e), span = h + (hs_rim_spacing(rim, rim->previous[e]) + hs_rim_spacing(rim, next)) / 2;
  double curvature = (hs_rim_turn(rim, e) + hs_rim_turn(rim, next)) / span;
  double nominal = 2 * self->friction * h / (step->forcing->mobility[e] + step->forcing->mobility[next]);
  return self->friction > 0 ? fmax(nominal, STABLE_FRICTION_FACTOR * step->dt * step->surface_tension *
                                                step->forcing->tension[e] * curvature * curvature)
                            : 0;
}

static void add_edge(const BoundaryBv *self, const HsStep *step, HsSystem *system, int e) {
  HsEdge edge;
  hs_edge_at(&edge, &step->mesh->rim, e);
  double block[BLOCK_SIZE][BLOCK_SIZE] = {{0}};
  for (int k = 0; k < edge.n_points; k++)
    for (int i = 0; i < FIRST_PRESSURE; i++)
      for (int b = 0; b < 2; b++)
        block[i][FIRST_PRESSURE + b] -=
            edge.weight[k] * edge.basis[k][i / 2] * (i % 2 ? edge.normal[k].y : edge.normal[k].x) * edge.basis[k][b];
  hs_edge_add_friction(system, step, &edge, edge_friction(self, step, e), &block[0][0], BLOCK_SIZE);
  hs_edge_add_drag(step, &edge, &block[0][0], BLOCK_SIZE);
  hs_matrix_add(system->edges, e, &block[0][0], BLOCK_SIZE);
}

static gboolean take_step(gpointer self, const HsStep *step, HsMotion *motion, GError **error) {
  const HsRim *rim = &step->mesh->rim;
  HsSystem *system = hs_system_get(step, rim->n_nodes);
  if (!system->cells) {
    system->cells = hs_darcy_matrix(step, 2 * rim->n_nodes);
    system->edges = edge_matrix(step, system);
  }
  hs_system_reset_load(system, step);
  hs_darcy_assemble(step, system->cells, hs_system_pressures(system, system->load));
  hs_matrix_clear(system->edges);
  for (int e = 0; e < rim->n_edges; e++)
    if (hs_rim_edge_is_free(rim, e))
      add_edge(self, step, system, e);
  if (!hs_newton_solve(system, step, NULL, NULL, motion, error))
    return FALSE;
  hs_darcy_velocity(step, motion);
  return TRUE;
}

static const HsParam parameters[] = {
    HS_PARAM(BoundaryBv, friction, REAL,
             "the resistance to nodes sliding along the rim; 0 is the paper's form, which fails", .fallback = "0.5",
             .range = "[0, inf)"),
    {0},
};

static const HsSchemeOps operations = {.orders = HS_ORDER_1,
                                       .step = take_step,
                                       .honours = HS_WALLS | HS_TRAPPED_HOLES | HS_VARYING_TENSION | HS_RIM_DRAG |
                                                  HS_PRESSURE_TERMS | HS_BENDING | HS_VARYING_GAP,
                                       .vouches_for_theory = TRUE};

HS_PLUGIN(HS_SCHEME, "boundary-bv", operations, .summary = "a velocity on the rim and a pressure in the bulk",
          .size = sizeof(BoundaryBv), .parameters = parameters, .thread_safe = TRUE);
