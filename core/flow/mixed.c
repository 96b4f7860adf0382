/* The mixed element, in closed form. On a triangle the velocity is linear plus beta times a cubic bubble of mean 1.
 * With G the gradient of the linear part, w that part less M f, and c the determinant's weight, the form of
 * scheme.h is, for each unit of area,
 *
 *   (mean |w|^2 + alpha (curl w)^2) / 2M  -  mean(p) (tr G + c det G)  +  beta.r  +  beta.S beta / 2,
 *
 *   r = mean(w) / M + K grad p,     K = I + c Cof G,     S = (10/7 I + 20 alpha sum_a g_a^perp g_a^perp^T) / M,
 *
 * where g_a are the gradients of the linear basis. A bubble's gradient has rank one, so the determinant is linear
 * in beta, and beta = -S^-1 r eliminates it exactly even where the constraint is nonlinear. */
#include "flow/perimeter.h"
#include "flow/ripples.h"

#include <heleshaw/scheme.h>
#include <string.h>

enum { SIZE = 9, FIRST_PRESSURE = 6 };

/* The quantities of one triangle, named as in the formulas above. */
typedef struct {
  double area;
  double friction; /* 1 / M */
  HsVec2 g[3];
  HsVec2 h[3]; /* g times the mean M over that at the node, since it is w / M that has no curl */
  HsVec2 w[3], mean_w, grad_p, beta;
  HsMat2 G, K, inverse_S;
  double mean_p;
} Triangle;

/* If `u` is NULL, the velocity and the pressure are taken as zero. */
static inline Triangle triangle_at(const HsStep *step, HsMixedForm form, const int *nodes, const HsVec2 *u,
                                   const double *p) {
  const HsVec2 *x = step->mesh->x;
  const double *mobility = step->forcing->mobility;
  Triangle t = {.friction = 3 / (mobility[nodes[0]] + mobility[nodes[1]] + mobility[nodes[2]])};
  t.area = hs_cross(hs_sub(x[nodes[1]], x[nodes[0]]), hs_sub(x[nodes[2]], x[nodes[0]])) / 2;
  HsMat2 S = hs_diagonal(10 * t.friction / 7);
  for (int a = 0; a < 3; a++) {
    t.g[a] = hs_scale(0.5 / t.area, hs_left(hs_sub(x[nodes[(a + 2) % 3]], x[nodes[(a + 1) % 3]])));
    t.h[a] = hs_scale(1 / (t.friction * mobility[nodes[a]]), t.g[a]);
    t.w[a] = hs_scale(-mobility[nodes[a]], step->forcing->force[nodes[a]]);
    if (u) {
      t.w[a] = hs_add(t.w[a], u[nodes[a]]);
      t.G = hs_mat2_add_scaled(t.G, 1, hs_outer(u[nodes[a]], t.g[a]));
      t.grad_p = hs_add_scaled(t.grad_p, p[nodes[a]] - p[nodes[0]], t.g[a]);
      t.mean_p += p[nodes[a]] / 3;
    }
    t.mean_w = hs_add_scaled(t.mean_w, 1.0 / 3, t.w[a]);
    S = hs_mat2_add_scaled(S, 20 * form.curl_weight * t.friction, hs_outer(hs_left(t.g[a]), hs_left(t.g[a])));
  }
  t.K = hs_mat2_add_scaled(hs_diagonal(1), form.determinant_weight, hs_cofactor(t.G));
  t.inverse_S = hs_inverse(S);
  t.beta = hs_scale(-1, hs_apply(t.inverse_S, hs_add_scaled(hs_apply(t.K, t.grad_p), t.friction, t.mean_w)));
  return t;
}

/* The derivatives of r with respect to the nine unknowns. */
static inline void differentiate_r(const Triangle *t, double c, HsVec2 *dr) {
  for (gsize a = 0; a < 3; a++) {
    dr[2 * a] = hs_vec2(t->friction / 3, c * hs_cross(t->g[a], t->grad_p));
    dr[2 * a + 1] = hs_left(dr[2 * a]);
    dr[FIRST_PRESSURE + a] = hs_apply(t->K, t->g[a]);
  }
}

static inline void gradient_of(const Triangle *t, HsMixedForm form, const HsVec2 *dr, double *gradient) {
  double curl = hs_cross(t->h[0], t->w[0]) + hs_cross(t->h[1], t->w[1]) + hs_cross(t->h[2], t->w[2]);
  double dilation = t->G.xx + t->G.yy + form.determinant_weight * hs_det(t->G);
  for (gsize a = 0; a < 3; a++) {
    HsVec2 drag = hs_add_scaled(hs_scale(0.25, t->mean_w), 1.0 / 12, t->w[a]);
    drag = hs_add_scaled(drag, form.curl_weight * curl, hs_left(t->h[a]));
    HsVec2 force = hs_add_scaled(hs_scale(t->friction, drag), -t->mean_p, dr[FIRST_PRESSURE + a]);
    gradient[2 * a] = force.x;
    gradient[2 * a + 1] = force.y;
    gradient[FIRST_PRESSURE + a] = -dilation / 3;
  }
  for (int i = 0; i < SIZE; i++)
    gradient[i] = t->area * (gradient[i] + hs_dot(dr[i], t->beta));
}

/* Fills only the upper triangle of the Hessian. */
static inline void hessian_of(const Triangle *t, HsMixedForm form, const HsVec2 *dr, double hessian[SIZE][SIZE]) {
#pragma GCC unroll 9
  for (int i = 0; i < SIZE; i++) {
    HsVec2 bubble = hs_scale(-t->area, hs_apply(t->inverse_S, dr[i]));
#pragma GCC unroll 9
    for (int j = i; j < SIZE; j++)
      hessian[i][j] = hs_dot(bubble, dr[j]);
  }
  double mass = t->area * t->friction / 12, stiffness = t->area * t->friction * form.curl_weight;
#pragma GCC unroll 3
  for (gsize a = 0; a < 3; a++)
#pragma GCC unroll 3
    for (gsize b = 0; b < 3; b++) {
      double twist = t->area * form.determinant_weight * hs_cross(t->g[a], t->g[b]);
      HsVec2 coupling = hs_add_scaled(hs_scale(-t->area / 3, dr[FIRST_PRESSURE + a]), twist, hs_right(t->beta));
      hessian[2 * a][FIRST_PRESSURE + b] += coupling.x;
      hessian[2 * a + 1][FIRST_PRESSURE + b] += coupling.y;
      if (b < a)
        continue;
      HsMat2 block = hs_mat2(a == b ? 2 * mass : mass, -twist * t->mean_p, twist * t->mean_p, a == b ? 2 * mass : mass);
      block = hs_mat2_add_scaled(block, stiffness, hs_outer(hs_left(t->h[a]), hs_left(t->h[b])));
      hessian[2 * a][2 * b] += block.xx;
      hessian[2 * a][2 * b + 1] += block.xy;
      hessian[2 * a + 1][2 * b + 1] += block.yy;
      if (b > a)
        hessian[2 * a + 1][2 * b] += block.yx;
    }
}

static inline void unknowns_of(const HsMesh *mesh, const int *nodes, int *unknowns) {
  for (gsize a = 0; a < 3; a++) {
    unknowns[2 * a] = 2 * nodes[a];
    unknowns[2 * a + 1] = 2 * nodes[a] + 1;
    unknowns[FIRST_PRESSURE + a] = 2 * mesh->n_nodes + nodes[a];
  }
}

static inline void add_cells(HsSystem *system, const HsStep *step, HsMixedForm form, const HsVec2 *u, const double *p) {
  for (int c = 0; c < step->mesh->n_cells; c++) {
    const int *nodes = hs_mesh_cell(step->mesh, c);
    Triangle t = triangle_at(step, form, nodes, u, p);
    HsVec2 dr[SIZE];
    double gradient[SIZE], hessian[SIZE][SIZE];
    int unknowns[SIZE];
    differentiate_r(&t, form.determinant_weight, dr);
    gradient_of(&t, form, dr, gradient);
    hessian_of(&t, form, dr, hessian);
    hs_matrix_add(system->cells, c, &hessian[0][0], SIZE);
    unknowns_of(step->mesh, nodes, unknowns);
    for (int i = 0; i < SIZE; i++)
      system->load[unknowns[i]] -= gradient[i];
  }
}

/* Adds the rim's terms: the drag, the friction on droplets (see ripples.c), and (c / 2) <g, w x w'>. Here w = u - U for
 * the drop's velocity U, and on an edge from a to b, <1, w x w'> = w_a x w_b.
 *
 * The last term is needed because the determinant makes p act on the moved rim. The rim pressure g, the drag, trapped
 * air and the walls must act on the moved rim too, or the mismatch would drive the nodes along the rim. */
static void add_edges(HsSystem *system, const HsStep *step, HsMixedForm form) {
  double c = form.determinant_weight;
  g_autofree double *frictions = c == 0 ? ripple_frictions(step, form.curl_weight) : NULL;
  const HsRim *rim = &step->mesh->rim;
  const HsForcing *forcing = step->forcing;
  const HsVec2 *last_velocity = (const HsVec2 *)hs_state_field(step->state, HS_FIELD_VELOCITY);
  const double *pressure = hs_system_pressures(system, system->unknowns);
  HsVec2 *force = hs_system_velocities(system->load);
  hs_matrix_clear(system->edges);
  for (int a = 0; a < rim->n_nodes; a++) {
    int b = rim->next[a];
    HsEdge edge;
    hs_edge_at(&edge, rim, a);
    gboolean is_free = hs_rim_edge_is_free(rim, a);
    HsVec2 resistance = hs_add_scaled(hs_scale(forcing->drag[a], last_velocity[a]), forcing->drag[b], last_velocity[b]);
    double air = hs_rim_trapped_air(rim, a) < 0 ? 0 : pressure[step->mesh->n_nodes + rim->air[a]];
    double pressure_sum =
        forcing->rim_pressure[a] + forcing->rim_pressure[b] + hs_dot(resistance, edge.normal[0]) + 2 * air;
    double twist = c * (is_free ? pressure_sum : pressure[a] + pressure[b]) / 4;
    double block[4][4] = {{0, 0, 0, twist}, {0, 0, -twist, 0}};
    if (is_free)
      hs_edge_add_drag(step, &edge, &block[0][0], 4);
    if (is_free && frictions)
      hs_edge_add_friction(system, step, &edge, frictions[a], &block[0][0], 4);
    hs_matrix_add(system->edges, a, &block[0][0], 4);
    HsVec2 turned = hs_right(hs_state_drop_velocity(step->state, step->mesh->drop[a]));
    force[a] = hs_add_scaled(force[a], twist, turned);
    force[b] = hs_add_scaled(force[b], -twist, turned);
  }
}

/* The load is H x - gradient, with the Hessian H and the gradient taken at the point x of linearisation. Without the
 * determinant the equations are linear, and are linearised at zero, where the compiler drops the terms that vanish. */
__attribute__((flatten)) static void linearize(HsSystem *system, const HsStep *step, gconstpointer data) {
  HsMixedForm form = *(const HsMixedForm *)data;
  hs_matrix_clear(system->cells);
  hs_system_reset_load(system, step);
  if (form.determinant_weight == 0)
    add_cells(system, step, (HsMixedForm){.curl_weight = form.curl_weight}, NULL, NULL);
  else {
    add_cells(system, step, form, hs_system_velocities(system->unknowns),
              hs_system_pressures(system, system->unknowns));
    hs_matrix_apply(system->cells, 1, system->unknowns, system->load);
  }
  if (system->edges)
    add_edges(system, step, form);
}

static HsSystem *mixed_system(const HsStep *step, HsMixedForm form) {
  const HsMesh *mesh = step->mesh;
  HsSystem *system = hs_system_get(step, mesh->n_nodes);
  if (!system->cells) {
    system->in_bulk = TRUE;
    g_autofree int *unknowns = g_new(int, (gsize)SIZE * mesh->n_cells);
    for (int c = 0; c < mesh->n_cells; c++)
      unknowns_of(mesh, hs_mesh_cell(mesh, c), unknowns + (gsize)SIZE * c);
    system->cells = hs_matrix_new(step->workspace, HS_SYMMETRIC, system->n_unknowns, mesh->n_cells, SIZE, unknowns);
    if (form.determinant_weight != 0 || step->capabilities & HS_RIM_DRAG || mesh->rim.n_loops > 1)
      system->edges = perimeter_matrix(step->workspace, &mesh->rim, system->n_unknowns);
  }
  return system;
}

HsSystem *hs_mixed_assemble(const HsStep *step, HsMixedForm form) {
  HsSystem *system = mixed_system(step, form);
  linearize(system, step, &form);
  return system;
}

/* The flux includes only the mean of the bubble, since it is tested only against gradients of linear functions, which
 * are constant on a cell. */
void hs_mixed_motion(const HsSystem *system, const HsStep *step, HsMixedForm form, HsMotion *motion) {
  const HsMesh *mesh = step->mesh;
  const HsVec2 *u = hs_system_velocities(system->unknowns);
  const double *p = hs_system_pressures(system, system->unknowns);
  memcpy(motion->rim_velocity, u, mesh->rim.n_nodes * sizeof(HsVec2));
  memcpy(motion->velocity, u, mesh->n_nodes * sizeof(HsVec2));
  memcpy(motion->pressure, p, mesh->n_nodes * sizeof(double));
  for (int c = 0; step->wants_flux && c < mesh->n_cells; c++) {
    const int *nodes = hs_mesh_cell(mesh, c);
    HsVec2 sum = hs_add(u[nodes[0]], hs_add(u[nodes[1]], u[nodes[2]]));
    HsVec2 shared = hs_add_scaled(triangle_at(step, form, nodes, u, p).beta, 1.0 / 6, sum);
    /* Quadrature point k has the barycentric coordinate 2/3 at vertex k, and 1/6 at the others. */
    for (int k = 0; k < 3; k++)
      motion->flux[3 * (gsize)c + k] = hs_add_scaled(shared, 0.5, u[nodes[k]]);
  }
}

gboolean hs_mixed_solve(const HsStep *step, HsMixedForm form, HsMotion *motion, GError **error) {
  gboolean linear = form.determinant_weight == 0;
  HsSystem *system = linear ? hs_mixed_assemble(step, form) : mixed_system(step, form);
  motion->advisable_step = linear ? ripple_limit(step, form.curl_weight) : 0;
  if (!hs_newton_solve(system, step, linear ? NULL : linearize, &form, motion, error))
    return FALSE;
  hs_mixed_motion(system, step, form, motion);
  return TRUE;
}
