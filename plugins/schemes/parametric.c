/* The boundary form on curved elements, linearly implicit. Node i moves with u_i = V_i n_i + W_i t_i, where n_i is
 * the direction of the area's gradient and t_i is normal to it. With the subscripts n and t for those parts,
 *
 *   sigma <t, v_n'> + theta sigma dt <u', v'> - <p - g - beta u_n.n, v_n.n> = 0,
 *   <q, (u_n + U_t).n> = (M (f - grad p), grad q) + (s, q)
 *
 * Tested along the t_i this leaves <u', v'> = 0: the nodes slide so as to deform the rim least. A drop that
 * travels, or a tip that retracts, carries its nodes along. The slide does not depend on dt, so extrapolation works.
 * Its flux through the rim is of the order of the element's error. Taking it at the drop's last velocity U keeps
 * the system symmetric, and a translation exact.
 *
 * A varying tension multiplies the first term node by node, and the second point by point, which keeps the symmetry.
 *
 * In a varying gap the unknown is the flux r u (see HsForcing's `gap`). The second term is then taken for u and v / r,
 * so that it still vanishes for a translation.
 *
 * At a contact point, the wall's tangent takes the place of n_i. */
#include <heleshaw/indicators.h>
#include <heleshaw/scheme.h>

#include <string.h>

/* The unknowns are (V, W) at each rim node, and then p at every node. An edge's block has V at each of its nodes, then
 * W, and then p. */
enum { EDGE_SIZE = 3 * HS_MOST_EDGE_NODES };

static HsMatrix *edge_matrix(const HsStep *step, const HsSystem *system) {
  const HsRim *rim = &step->mesh->rim;
  int n = rim->order + 1;
  g_autofree int *unknowns = g_new(int, 3 * (gsize)n * rim->n_edges);
  for (int e = 0; e < rim->n_edges; e++)
    for (int a = 0, node = rim->order * e; a < n; a++, node = rim->next[node]) {
      unknowns[3 * n * e + a] = 2 * node;
      unknowns[3 * n * e + n + a] = 2 * node + 1;
      unknowns[3 * n * e + 2 * n + a] = 2 * rim->n_nodes + node;
    }
  return hs_matrix_new(step->workspace, HS_SYMMETRIC, system->n_unknowns, rim->n_edges, 3 * n, unknowns);
}

/* The weight of dt <u', v'> is theta times the tension, or times `least_tension` if that is more. The weight must not
 * fall to zero, since this term also determines the nodes' tangential motion. */
typedef struct {
  double theta, least_tension;
  const double *restoring; /* by rim node: see restoring_gradients(); may be NULL */
} Stiffening;

/* The factors in the integrals over an edge, by point and by node a. */
typedef struct {
  double stretch[HS_MOST_EDGE_NODES][HS_MOST_EDGE_NODES]; /* phi_a' */
  double outward[HS_MOST_EDGE_NODES][HS_MOST_EDGE_NODES]; /* phi_a n_a.n */
  double stiffness[HS_MOST_EDGE_NODES];                   /* theta sigma dt, times the point's weight */
  double drag[HS_MOST_EDGE_NODES];                        /* beta, likewise */
  gboolean has_drag;
} EdgeFactors;

/* A function that is compiled into its caller, where the number n of an edge's nodes and points is a constant. */
#define UNROLLED __attribute__((always_inline)) static inline

/* The sum over the points k of weights[k] left[k][a] right[k][b], for each b. */
UNROLLED void integrate_row(int n, const double *weights, const double left[][HS_MOST_EDGE_NODES], int a,
                            const double *const *right, double *restrict row) {
  for (int b = 0; b < n; b++) {
    double sum = 0;
    for (int k = 0; k < n; k++)
      sum += weights[k] * left[k][a] * right[k][b];
    row[b] = sum;
  }
}

/* What the integrals need to know of each of an edge's nodes. */
typedef struct {
  HsVec2 normal;
  double gap, per_gap, tension, drag, restoring;
  double travel, slide; /* the flux r U, along the node's normal and along the rim */
} EdgeNode;

static EdgeNode edge_node_at(const HsStep *step, int node, HsVec2 normal, HsVec2 drop_velocity,
                             const double *restoring) {
  double gap = step->forcing->gap[node];
  return (EdgeNode){.normal = normal,
                    .gap = gap,
                    .per_gap = 1 / gap,
                    .tension = step->surface_tension * step->forcing->tension[node],
                    .drag = step->forcing->drag[node],
                    .restoring = restoring ? restoring[node] : 0,
                    .travel = gap * hs_dot(normal, drop_velocity),
                    .slide = hs_rim_is_held(&step->mesh->rim, node) ? 0 : gap * hs_cross(normal, drop_velocity)};
}

/* Also adds <q, U_t.n> to the outflow, and to the force the part of the restoring drag that would slow a translation.
 */
UNROLLED void tabulate_edge(int n, const HsStep *step, const HsElement *edge, const HsVec2 *normals,
                            Stiffening stiffening, EdgeFactors *factors, HsSystem *system) {
  HsVec2 drop_velocity = hs_state_drop_velocity(step->state, step->mesh->drop[edge->nodes[0]]);
  EdgeNode nodes[HS_MOST_EDGE_NODES];
  double outflow[HS_MOST_EDGE_NODES] = {0}, force[HS_MOST_EDGE_NODES] = {0};
  for (int a = 0; a < n; a++)
    nodes[a] = edge_node_at(step, edge->nodes[a], normals[edge->nodes[a]], drop_velocity, stiffening.restoring);
  for (int k = 0; k < n; k++) {
    const double *basis = edge->basis[k], weight = edge->weight[k];
    double gap = 0, tension = 0, drag = 0, restoring = 0, slide_flux = 0, travel = 0;
    for (int a = 0; a < n; a++) {
      gap += basis[a] * nodes[a].gap;
      tension += basis[a] * nodes[a].tension;
      drag += basis[a] * nodes[a].drag;
      restoring += basis[a] * nodes[a].restoring;
      factors->outward[k][a] = basis[a] * hs_dot(nodes[a].normal, edge->normal[k]);
      travel += factors->outward[k][a] * nodes[a].travel;
      slide_flux += basis[a] * nodes[a].slide * hs_cross(nodes[a].normal, edge->normal[k]);
    }
    factors->stiffness[k] = weight * stiffening.theta * step->dt * MAX(tension, stiffening.least_tension);
    factors->drag[k] = weight * (MAX(drag, 0) + step->dt * MAX(restoring, 0));
    factors->has_drag |= factors->drag[k] != 0;
    for (int a = 0; a < n; a++) {
      factors->stretch[k][a] = edge->slope[k][a] * gap * nodes[a].per_gap;
      outflow[a] += weight * slide_flux * basis[a];
      force[a] += weight * step->dt * MAX(restoring, 0) * travel * factors->outward[k][a];
    }
  }
  for (int a = 0; a < n; a++) {
    hs_system_pressures(system, system->load)[edge->nodes[a]] += outflow[a];
    hs_system_velocities(system->load)[edge->nodes[a]].x += force[a];
  }
}

UNROLLED void add_edge_of(int n, const HsStep *step, const HsElement *edge, const HsVec2 *normals,
                          Stiffening stiffening, int e, HsSystem *system) {
  const int size = 3 * n;
  EdgeFactors factors;
  factors.has_drag = FALSE;
  tabulate_edge(n, step, edge, normals, stiffening, &factors, system);
  const double *stretches[HS_MOST_EDGE_NODES], *outwards[HS_MOST_EDGE_NODES];
  for (int k = 0; k < n; k++) {
    stretches[k] = factors.stretch[k];
    outwards[k] = factors.outward[k];
  }
  double block[EDGE_SIZE * EDGE_SIZE];
  memset(block, 0, sizeof(double) * size * size);
  for (int a = 0; a < n; a++) {
    double *along_normal = block + (gsize)a * size, *along_rim = block + (gsize)(n + a) * size;
    double stiffness[HS_MOST_EDGE_NODES], drag[HS_MOST_EDGE_NODES] = {0}, flux[HS_MOST_EDGE_NODES];
    integrate_row(n, factors.stiffness, factors.stretch, a, stretches, stiffness);
    if (factors.has_drag)
      integrate_row(n, factors.drag, factors.outward, a, outwards, drag);
    integrate_row(n, edge->weight, factors.outward, a, edge->basis, flux);
    for (int b = 0; b < n; b++) {
      HsVec2 own = normals[edge->nodes[a]], other = normals[edge->nodes[b]];
      along_rim[n + b] = stiffness[b] * hs_dot(own, other);
      along_normal[b] = along_rim[n + b] + drag[b];
      along_normal[n + b] = stiffness[b] * hs_cross(other, own);
      along_normal[2 * n + b] = -flux[b];
    }
  }
  hs_matrix_add(system->edges, e, block, size);
}

static void add_edge(const HsStep *step, const HsElement *edge, const HsVec2 *normals, Stiffening stiffening, int e,
                     HsSystem *system) {
#pragma GCC unroll 9
  for (int n = 2; n <= HS_MOST_EDGE_NODES; n++)
    if (n == edge->n_nodes && (n == 2 || n % 2))
      add_edge_of(n, step, edge, normals, stiffening, e, system);
}

/* The stiffness of a loop, which is the largest dt M sigma / R^3 on it. R is at most `largest_radius`. */
static double stiffness_of(const HsStep *step, int loop, double largest_radius) {
  const HsRim *rim = &step->mesh->rim;
  double largest = 0;
  for (int i = rim->loop_start[loop]; i < rim->loop_start[loop + 1]; i++)
    if (hs_rim_is_free(rim, i))
      largest = MAX(largest, step->forcing->mobility[i] * step->forcing->tension[i]);
  return largest * step->dt * step->surface_tension / pow(fmin(hs_rim_loop_radius(rim, loop), largest_radius), 3);
}

/* The tension in the implicit term is at least the largest tension divided by this. */
static const double LARGEST_OVER_LEAST_TENSION = 10;
/* Without any tension, the implicit term gets one for which dt M sigma / h^3 is this, so that it barely affects even
 * the shortest wave. */
static const double NEGLIGIBLE_STIFFNESS = 1e-9;

static double least_tension(const HsStep *step) {
  const HsRim *rim = &step->mesh->rim;
  double largest = 0;
  for (int i = 0; i < rim->n_nodes; i++)
    largest = MAX(largest, step->surface_tension * step->forcing->tension[i]);
  return largest > 0 ? largest / LARGEST_OVER_LEAST_TENSION
                     : NEGLIGIBLE_STIFFNESS * pow(hs_rim_spacing(rim, 0), 3) / (step->dt * step->forcing->mobility[0]);
}

/* Because the nodes slide, <u', u'> is only 3/5 of a disc's true stiffness in mode 2, too little for very long steps to
 * be stable. theta makes that up where it matters, and changes short steps only at second order. Each loop has its own,
 * since that of a tiny drop is far from a polynomial in dt, and would spoil the extrapolation of the others.
 *
 * Returns the largest stiffness of any loop. */
static double assemble_edges(const HsStep *step, const HsVec2 *normals, const double *restoring, HsSystem *system) {
  const HsRim *rim = &step->mesh->rim;
  double largest = 0, largest_radius = rim->walls ? hs_rim_radius(rim) : INFINITY;
  Stiffening stiffening = {.restoring = restoring, .least_tension = least_tension(step)};
  hs_matrix_clear(system->edges);
  g_autoptr(HsElement) edge = hs_element_new();
  for (int l = 0; l < rim->n_loops; l++) {
    double stiffness = stiffness_of(step, l, largest_radius);
    largest = MAX(largest, stiffness);
    stiffening.theta = 1 + 2 * stiffness / (3 + 3 * stiffness);
    for (int e = rim->loop_start[l] / rim->order; e < rim->loop_start[l + 1] / rim->order; e++)
      if (hs_rim_edge_is_free(rim, e)) {
        hs_element_at_edge(edge, rim, e);
        add_edge(step, edge, normals, stiffening, e, system);
      }
  }
  return largest;
}

/* Where the pressure falls towards the rim with the gradient G, a ripple of wavenumber k decays at the rate M G k. An
 * explicit step would have to resolve that rate for the shortest ripple, unless tension damps it even faster. So the
 * part of G that exceeds sigma k^2 there is made implicit, as the drag dt G on the speed relative to U. Returns that
 * part by rim node, or NULL if the tension is everywhere too strong for there to be any. */
static double *restoring_gradients(const HsStep *step) {
  const HsMesh *mesh = step->mesh;
  const double *pressure = hs_state_field(step->state, HS_FIELD_PRESSURE);
  double low = INFINITY, high = -INFINITY, least_laplace_pressure = INFINITY;
  for (int i = 0; i < mesh->n_nodes; i++) {
    low = MIN(low, pressure[i]);
    high = MAX(high, pressure[i]);
  }
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    if (hs_rim_is_free(&mesh->rim, i))
      least_laplace_pressure = fmin(least_laplace_pressure, step->surface_tension * step->forcing->tension[i] /
                                                                hs_rim_resolution(&mesh->rim, i));
  if (!step->checked || high - low <= least_laplace_pressure)
    return NULL;
  g_autofree double *suction = g_new(double, mesh->n_nodes);
  for (int i = 0; i < mesh->n_nodes; i++)
    suction[i] = -pressure[i];
  /* With a unit tension, the capillary length of -p is G^(-1/2). */
  double *gradients = g_new(double, mesh->rim.n_nodes);
  hs_capillary_lengths(mesh, suction, 1, gradients);
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    gradients[i] =
        fmax(pow(gradients[i], -2) / step->forcing->gap[i] -
                 step->surface_tension * step->forcing->tension[i] / pow(hs_rim_resolution(&mesh->rim, i), 2),
             0);
  return gradients;
}

/* By drop, the mean of the normal speeds among some unknowns. The caller frees the array. */
static double *mean_speeds(const HsMesh *mesh, const HsVec2 *area_gradient, const HsVec2 *speeds) {
  double *means = g_new0(double, mesh->n_drops);
  g_autofree double *lengths = g_new0(double, mesh->n_drops);
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    if (hs_rim_is_free(&mesh->rim, i) && !hs_rim_is_contact(&mesh->rim, i)) {
      double length = hs_norm(area_gradient[i]);
      lengths[mesh->drop[i]] += length;
      means[mesh->drop[i]] += (speeds[i].x - means[mesh->drop[i]]) * length / lengths[mesh->drop[i]];
    }
  return means;
}

/* The drag dt G is meant for ripples. But where a source depends on the pressure, it would also slow the growth of a
 * whole drop, by an amount that depends on the last step, and extrapolation would lose an order. So this changes the
 * solution to that with a drag on V less the drop's mean speed, by the formula of Sherman and Morrison. */
static gboolean spare_mean_speeds(const HsStep *step, HsSystem *system, const double *restoring,
                                  const HsVec2 *area_gradient, double tolerance, GError **error) {
  const HsMesh *mesh = step->mesh;
  g_autofree double *load = g_new0(double, system->n_unknowns), *response = g_new0(double, system->n_unknowns);
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    if (hs_rim_is_free(&mesh->rim, i))
      hs_system_velocities(load)[i].x = step->dt * restoring[i] * hs_dot(area_gradient[i], system->directions[i]);
  if (!hs_system_solve(system, step, load, response, tolerance, error))
    return FALSE;
  g_autofree double *means = mean_speeds(mesh, area_gradient, hs_system_velocities(system->unknowns)),
                    *feedback = mean_speeds(mesh, area_gradient, hs_system_velocities(response));
  for (int k = 0; k < 2 * mesh->rim.n_nodes + mesh->n_nodes; k++) {
    int drop = mesh->drop[k < 2 * mesh->rim.n_nodes ? k / 2 : k - 2 * mesh->rim.n_nodes];
    system->unknowns[k] += means[drop] / (1 - feedback[drop]) * response[k];
  }
  return TRUE;
}

/* Only friction resists a translation, so in a long step a small residual moves the drop far. The solver's tolerance is
 * therefore divided by 1 plus this many times the stiffness. */
static const double TIGHTENING_PER_STIFFNESS = 10;
static const double LEAST_TOLERANCE = 1e-14;
/* Above this stiffness, which the warning quotes, rounding errors can translate a loop. */
static const double EXTREME_STIFFNESS = 1e9;

static gboolean take_step(gpointer self, const HsStep *step, HsMotion *motion, GError **error) {
  const HsMesh *mesh = step->mesh;
  int n_rim = mesh->rim.n_nodes;
  HsSystem *system = hs_system_get(step, n_rim);
  if (!system->cells) {
    system->cells = hs_darcy_matrix(step, 2 * n_rim);
    system->edges = edge_matrix(step, system);
  }
  g_autofree HsVec2 *area_gradient = g_new0(HsVec2, n_rim), *normals = g_new0(HsVec2, n_rim);
  hs_rim_area_gradient(&mesh->rim, area_gradient);
  for (int i = 0; i < n_rim; i++)
    normals[i] = hs_rim_is_contact(&mesh->rim, i) ? hs_rim_wall_tangent(&mesh->rim, i) : hs_unit(area_gradient[i]);
  system->directions = normals;

  hs_system_reset_load(system, step);
  HsVec2 *force = hs_system_velocities(system->load);
  g_autofree double *tension_loads = g_new(double, n_rim);
  hs_rim_tension_loads(&mesh->rim, area_gradient, tension_loads);
  for (int i = 0; i < n_rim; i++)
    force[i] =
        hs_vec2(hs_dot(force[i], normals[i]) - step->surface_tension * step->forcing->tension[i] * tension_loads[i], 0);
  hs_darcy_assemble(step, system->cells, hs_system_pressures(system, system->load));
  g_autofree double *restoring = restoring_gradients(step);
  double stiffness = assemble_edges(step, normals, restoring, system);
  double tolerance = fmax(step->precision / (1 + TIGHTENING_PER_STIFFNESS * stiffness), LEAST_TOLERANCE);
  if (stiffness > EXTREME_STIFFNESS)
    hs_warn(step->log, "parametric",
            "at t = %.6g a step is over 1e9 times a loop's time of relaxation, and rounding "
            "errors can move that loop bodily",
            step->time);
  gboolean solved = hs_system_solve(system, step, system->load, system->unknowns, tolerance, error) &&
                    (!restoring || !(step->capabilities & HS_PRESSURE_TERMS) ||
                     spare_mean_speeds(step, system, restoring, area_gradient, tolerance, error));
  system->directions = NULL;
  if (!solved)
    return FALSE;

  for (int i = 0; i < n_rim; i++)
    motion->rim_velocity[i] = hs_turn(hs_system_velocities(system->unknowns)[i], normals[i]);
  if (!hs_step_keep_areas(step, motion->rim_velocity, error))
    return FALSE;
  memcpy(motion->pressure, hs_system_pressures(system, system->unknowns), mesh->n_nodes * sizeof(double));
  hs_darcy_velocity(step, motion);
  return TRUE;
}

static const HsSchemeOps operations = {.orders = HS_ALL_ORDERS,
                                       .step = take_step,
                                       .honours = HS_WALLS | HS_TRAPPED_HOLES | HS_VARYING_TENSION | HS_RIM_DRAG |
                                                  HS_PRESSURE_TERMS | HS_BENDING | HS_VARYING_GAP,
                                       .smooth = TRUE,
                                       .vouches_for_theory = TRUE};

HS_PLUGIN(HS_SCHEME, "parametric", operations,
          .summary = "curved elements, one linear solve a step, area kept to rounding", .thread_safe = TRUE);
