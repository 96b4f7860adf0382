/* Schemes, and the parts that they share.
 * Brackets: (a, b) integrates over the fluid and <a, b> over the rim; ' is the derivative in arc length. */
#pragma once

#include <heleshaw/fem.h>
#include <heleshaw/step.h>

G_BEGIN_DECLS

typedef struct {
  /* Required. The element orders that the scheme supports, or-ed together. */
  int orders;
  /* Required. One step of first order in time; the core builds step control and higher orders from it.
   * HS_ERROR_STEP asks for a shorter step. */
  gboolean (*step)(gpointer self, const HsStep *step, HsMotion *motion, GError **error);
  /* Optional. The capabilities that the scheme honours, or-ed together. */
  unsigned honours;
  /* Optional. The step is a smooth function of dt, with no iteration that stops at a tolerance, so that extrapolation
   * to high orders pays. Adaptive steps then choose their own order, unless the study gives one. */
  gboolean smooth;
  /* Optional. The scheme solves the equations of step.h, and adds no physics of its own. Only then does the core
   * predict growth rates, and say when a problem is ill-posed for want of tension. */
  gboolean vouches_for_theory;
} HsSchemeOps;

/* ---- Linear rims: the deformed perimeter, with dS = |t + dt u'| and T = (t + dt u') / dS ---- */

/* Adds sigma <T, v'> to `force`, by rim node. */
void hs_perimeter_gradient(const HsRim *rim, double sigma, double dt, const HsVec2 *velocity, HsVec2 *force);

/* Subtracts sigma <T, v'> from `force`, with the step's varying tension: the force at each node is the node's tension
 * factor times the force of a uniform tension. The perimeter weighted by the tension is implicit, and its spurious
 * force along the rim is cancelled explicitly. */
void hs_perimeter_pull(const HsStep *step, double dt, const HsVec2 *velocity, HsVec2 *force);

/* ---- Rims of any order ---- */

/* Sets `loads` to <t, v'> by rim node, for the v that moves the node along its normal, or a contact point along its
 * wall. `area_gradient` is that of hs_rim_area_gradient(). The loads exert no net force on a loop that is wholly free.
 */
void hs_rim_tension_loads(const HsRim *rim, const HsVec2 *area_gradient, double *loads);

/* ---- Velocity-pressure systems, and Newton's method for them ---- */

/* The equations (cells + edges) unknowns + sigma <T, v'> = load. The unknowns are a velocity at each of the first
 * `n_velocities` nodes, which include the rim, then a pressure at every node, and last one for each body of air.
 *
 * The load and the solvers below add all that a chamber needs: contact angles, walls, ports and trapped air. A scheme
 * honours HS_WALLS and HS_TRAPPED_HOLES by using them, and by putting its own rim terms on free edges alone. The
 * solvers also add the implicit terms of HS_PRESSURE_TERMS and HS_BENDING. */
typedef struct {
  int n_velocities, n_unknowns;
  HsMatrix *cells, *edges; /* `edges` may be NULL; Newton's line search assumes that both are symmetric */
  double *load, *unknowns;
  /* The local basis of each rim node's velocity, or NULL if the unknowns are along x and y. The first unknown is along
   * this unit vector, and the second is a quarter turn to its left. The solvers below need the basis for the forcing's
   * `gap_drags`, which they add to the equations themselves. */
  const HsVec2 *directions;
  gboolean in_bulk; /* the velocity is an unknown throughout the fluid, and not on the rim alone */
} HsSystem;

/* The workspace's system. It has no matrices until the scheme gives it some. */
HsSystem *hs_system_get(const HsStep *step, int n_velocities);

static inline HsVec2 *hs_system_velocities(double *unknowns) { return (HsVec2 *)unknowns; }
static inline double *hs_system_pressures(const HsSystem *system, double *unknowns) {
  return unknowns + 2 * (gsize)system->n_velocities;
}

/* Sets the load to the terms -<g, v.n> and -(s, q), and to those of a chamber. */
void hs_system_reset_load(HsSystem *system, const HsStep *step);

/* Adds <beta u.n, v.n> on one linear edge to a block whose first four unknowns are the velocities at its ends. */
void hs_edge_add_drag(const HsStep *step, const HsEdge *edge, double *block, int stride);

/* Adds friction <(u - U).t, v.t> to such a block and to the system's load, where U is the drop's last velocity. */
void hs_edge_add_friction(HsSystem *system, const HsStep *step, const HsEdge *edge, double friction, double *block,
                          int stride);

/* Solves (cells + edges) x = load, with no perimeter term, as hs_solver_solve() does. */
gboolean hs_system_solve(const HsSystem *system, const HsStep *step, const double *load, double *x, double tolerance,
                         GError **error);

/* Rebuilds matrices and load as the linearisation about the system's unknowns. */
typedef void (*HsLinearizeFunc)(HsSystem *system, const HsStep *step, gconstpointer data);

/* Solves by Newton's method, with a line search, the study's Hessian and its stopping rule. `linearize` is NULL
 * if the perimeter is the only nonlinear term. Fills the motion's rim velocity, pressure and iteration count. */
gboolean hs_newton_solve(HsSystem *system, const HsStep *step, HsLinearizeFunc linearize, gconstpointer data,
                         HsMotion *motion, GError **error);

/* Moving by dt u sweeps dt <1, u.n> to first order only. This adds a shift of order dt^2 along the normals to the rim's
 * velocity, so that every area follows its law to rounding. In a varying gap or with chamber.follow it changes
 * nothing, since the core then does the same for every scheme. */
gboolean hs_step_keep_areas(const HsStep *step, HsVec2 *rim_velocity, GError **error);

/* ---- The mixed element: P1 + bubble velocity and P1 pressure, bubbles condensed ---- */

/* With w = u - M f, the stationary points of
 *
 *   (w, w / M) / 2 + curl_weight (M curl(w / M), curl(w / M)) / 2 - (p, div u + determinant_weight det grad u - s) +
 * <g, u.n>
 *     + <beta u.n, u.n> / 2
 *
 * With a determinant, g acts on the area that the rim really sweeps, as p then does.
 */
typedef struct {
  double curl_weight, determinant_weight;
} HsMixedForm;

/* The workspace's system, linearised about its unknowns. */
HsSystem *hs_mixed_assemble(const HsStep *step, HsMixedForm form);

/* Fills the motion from a solved system. */
void hs_mixed_motion(const HsSystem *system, const HsStep *step, HsMixedForm form, HsMotion *motion);

/* A whole step, with the perimeter of the moved rim added to the form. */
gboolean hs_mixed_solve(const HsStep *step, HsMixedForm form, HsMotion *motion, GError **error);

/* ---- Darcy's law for a pressure alone, at any order ---- */

/* A matrix from hs_matrix_new_on_cells(), with the pressure of node i as unknown `first_pressure + i`. */
HsMatrix *hs_darcy_matrix(const HsStep *step, int first_pressure);

/* Sets `matrix` to -(M grad p, grad q), and adds -(M f, grad q) to `pressure_load`, by node. */
void hs_darcy_assemble(const HsStep *step, HsMatrix *matrix, double *pressure_load);

/* Fills the motion's velocity and flux from its pressure, if the step wants either. */
void hs_darcy_velocity(const HsStep *step, HsMotion *motion);

G_END_DECLS
