/* The boundary form on curved elements, linearly implicit:
 *
 *   sigma <t + dt u', v'> - <p - g, v.n> = 0,     <q, u.n> = (M (f - grad p), grad q) + (s, q)
 *
 * Node i moves with u_i = V_i n_i + W_i, and v has normal parts alone. The normal n_i is the direction of the
 * area's gradient, and the speed V_i is the unknown. W_i is the tangential part of the drop's velocity, so that the
 * nodes of a travelling drop travel with it.
 *
 * Moving by dt u sweeps dt <1, u.n> to first order only. A shift of order dt^2 along the normals takes up the
 * rest, and the area follows its law to rounding. */
#include <heleshaw/scheme.h>

#include <string.h>

/* The unknowns are V at each rim node, and then p at every node. */
typedef struct {
  HsMatrix *terms[2]; /* on cells and on edges */
  HsSolver *solver;
} System;

typedef struct {
  HsVec2 *area_gradient, *slide; /* by rim node */
} Directions;

static const System *system_of(const HsStep *step) {
  const HsRim *rim = &step->mesh->rim;
  System *system = hs_workspace_cache(step->workspace, "system", sizeof *system);
  if (system->solver)
    return system;
  int n = rim->order + 1;
  g_autofree int *unknowns = g_new(int, 2 * (gsize)n * rim->n_edges);
  for (int e = 0; e < rim->n_edges; e++)
    for (int a = 0, node = rim->order * e; a < n; a++, node = rim->next[node]) {
      unknowns[2 * n * e + a] = node;
      unknowns[2 * n * e + n + a] = rim->n_nodes + node;
    }
  system->terms[0] = hs_darcy_matrix(step, rim->n_nodes);
  system->terms[1] =
      hs_matrix_new(step->workspace, HS_SYMMETRIC, rim->n_nodes + step->mesh->n_nodes, rim->n_edges, 2 * n, unknowns);
  system->solver = hs_solver_new(step->workspace, 2, system->terms);
  return system;
}

static void add_edge(const HsStep *step, Directions directions, int e, HsMatrix *matrix, double *load) {
  const HsRim *rim = &step->mesh->rim;
  HsEdge edge;
  hs_edge_at(&edge, rim, e);
  int n = edge.n_nodes;
  HsVec2 normal[HS_EDGE_NODES];
  for (int a = 0; a < n; a++)
    normal[a] = hs_unit(directions.area_gradient[edge.nodes[a]]);
  double block[2 * HS_EDGE_NODES][2 * HS_EDGE_NODES] = {{0}};
  for (int k = 0; k < edge.n_points; k++) {
    HsVec2 slid_tangent = edge.tangent[k];
    for (int a = 0; a < n; a++)
      slid_tangent = hs_add_scaled(slid_tangent, step->dt * edge.slope[k][a], directions.slide[edge.nodes[a]]);
    double slid_flux = hs_dot(hs_edge_vector(&edge, k, directions.slide), edge.normal[k]);
    double g = hs_edge_value(&edge, k, step->forcing->rim_pressure);
    for (int a = 0; a < n; a++) {
      HsVec2 tension = hs_scale(edge.weight[k] * step->surface_tension * edge.slope[k][a], normal[a]);
      double flux = edge.weight[k] * edge.basis[k][a] * hs_dot(normal[a], edge.normal[k]);
      load[edge.nodes[a]] -= hs_dot(slid_tangent, tension) + g * flux;
      load[rim->n_nodes + edge.nodes[a]] += edge.weight[k] * edge.basis[k][a] * slid_flux;
      for (int b = 0; b < n; b++) {
        block[a][b] += step->dt * edge.slope[k][b] * hs_dot(normal[b], tension);
        block[a][n + b] -= edge.basis[k][b] * flux;
      }
    }
  }
  hs_matrix_add(matrix, e, &block[0][0], 2 * HS_EDGE_NODES);
}

/* Each loop gains what flows through it. What the linear solver leaves of a drop's balance goes to its outer loop. */
static void keep_areas(const HsStep *step, const HsVec2 *area_gradient, HsVec2 *velocity) {
  const HsMesh *mesh = step->mesh;
  const HsRim *rim = &mesh->rim;
  g_autofree double *areas = g_new0(double, rim->n_loops), *balance = g_new0(double, mesh->n_drops);
  g_autofree HsVec2 *moved = g_new(HsVec2, rim->n_nodes);
  for (int i = 0; i < mesh->n_nodes; i++)
    balance[mesh->drop[i]] += step->dt * step->forcing->inflow[i];
  for (int i = 0; i < rim->n_nodes; i++) {
    double swept = step->dt * hs_dot(velocity[i], area_gradient[i]);
    areas[rim->loop[i]] += swept;
    balance[mesh->drop[i]] -= swept;
    moved[i] = hs_add_scaled(rim->x[i], step->dt, velocity[i]);
  }
  for (int l = 0; l < rim->n_loops; l++) {
    double area = hs_rim_loop_area(rim, l);
    areas[l] += area + (area > 0 ? balance[mesh->drop[rim->loop_start[l]]] : 0);
  }
  g_autofree HsVec2 *shifted = g_memdup2(moved, rim->n_nodes * sizeof(HsVec2));
  hs_rim_restore_areas(rim, shifted, areas);
  for (int i = 0; i < rim->n_nodes; i++)
    velocity[i] = hs_add_scaled(velocity[i], 1 / step->dt, hs_sub(shifted[i], moved[i]));
}

static gboolean take_step(gpointer self, const HsStep *step, HsMotion *motion, GError **error) {
  const HsMesh *mesh = step->mesh;
  const System *system = system_of(step);
  int n_rim = mesh->rim.n_nodes, n_unknowns = n_rim + mesh->n_nodes;
  g_autofree HsVec2 *area_gradient = g_new(HsVec2, n_rim), *slide = g_new(HsVec2, n_rim);
  hs_rim_area_gradient(&mesh->rim, area_gradient);
  for (int i = 0; i < n_rim; i++) {
    HsVec2 tangent = hs_left(hs_unit(area_gradient[i]));
    slide[i] = hs_scale(hs_dot(hs_state_drop_velocity(step->state, mesh->drop[i]), tangent), tangent);
  }

  g_autofree double *load = g_new0(double, n_unknowns);
  for (int i = 0; i < mesh->n_nodes; i++)
    load[n_rim + i] = -step->forcing->inflow[i];
  hs_darcy_assemble(step, system->terms[0], load + n_rim);
  hs_matrix_clear(system->terms[1]);
  for (int e = 0; e < mesh->rim.n_edges; e++)
    add_edge(step, (Directions){area_gradient, slide}, e, system->terms[1], load);
  double *unknowns = hs_workspace_memory(step->workspace, "unknowns", n_unknowns * sizeof(double));
  if (!hs_solver_solve(system->solver, load, unknowns, 1e-6, error))
    return FALSE;

  for (int i = 0; i < n_rim; i++)
    motion->rim_velocity[i] = hs_add_scaled(slide[i], unknowns[i], hs_unit(area_gradient[i]));
  keep_areas(step, area_gradient, motion->rim_velocity);
  memcpy(motion->pressure, unknowns + n_rim, mesh->n_nodes * sizeof(double));
  hs_darcy_velocity(step, motion);
  return TRUE;
}

static const HsSchemeOps operations = {.orders = HS_ORDER_1 | HS_ORDER_2, .step = take_step};

HS_PLUGIN(HS_SCHEME, "parametric", operations,
          .summary = "curved elements, one linear solve a step, area kept to rounding");
