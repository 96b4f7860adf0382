/* Newton's method for a velocity-pressure system with the deformed perimeter.
 *
 * The solution is a saddle point of a Lagrangian. Each iteration takes the full update of the pressure, and searches
 * along the change of velocity for the Lagrangian's minimum. The search uses slopes alone, since near convergence the
 * Lagrangian's own values differ by less than rounding. */
#include "flow/newton.h"

#include "flow/boundary.h"
#include "flow/predictor.h"
#include "flow/terms.h"
#include "solver/vector.h"

#include <float.h>
#include <string.h>

/* After this many damped iterations the solve is given up, since a shorter time step will be quicker. */
enum { MOST_DAMPED = 12 };

/* What one Newton solve passes to the next. */
typedef struct {
  double caution; /* the Hessian's parameter, as in HsHessianOps */
  gboolean took_one_iteration;
} Carryover;

typedef struct {
  HsSystem *system;
  const HsStep *step;
  HsLinearizeFunc linearize;
  gconstpointer data;
  const Terms *jacobian; /* the perimeter's matrix is the first */
  double *residual;      /* minus the Lagrangian's gradient */
  double *change;        /* the Newton update */
} Newton;

static const Terms *jacobian_of(const HsSystem *system, const HsStep *step) {
  HsMatrix **perimeter = hs_workspace_cache(step->workspace, "hs.newton.perimeter", sizeof(HsMatrix *));
  if (!*perimeter)
    *perimeter = perimeter_matrix(step->workspace, &step->mesh->rim, system->n_unknowns);
  return terms_get(system, step, *perimeter, "hs.newton.jacobian");
}

static void update_residual(const Newton *newton) {
  HsSystem *system = newton->system;
  const HsStep *step = newton->step;
  if (newton->linearize)
    newton->linearize(system, step, newton->data);
  memcpy(newton->residual, system->load, system->n_unknowns * sizeof(double));
  for (int t = 1; t < newton->jacobian->count; t++)
    hs_matrix_apply(newton->jacobian->matrices[t], -1, system->unknowns, newton->residual);
  hs_perimeter_pull(step, step->dt, hs_system_velocities(system->unknowns), hs_system_velocities(newton->residual));
}

/* One iteration shortens an edge by at most this fraction, because the perimeter has a kink where an edge vanishes. */
static const double MOST_EDGE_SHORTENING = 0.75;

/* The largest fraction, up to 1, of `change` that shortens no edge by more than that limit. */
static double safe_fraction(const HsStep *step, const HsVec2 *velocity, const HsVec2 *change) {
  const HsRim *rim = &step->mesh->rim;
  double fraction = 1;
  for (int i = 0; i < rim->n_nodes; i++) {
    HsVec2 edge = velocity ? deformed_edge(rim, step->dt, velocity, i) : hs_sub(rim->x[rim->next[i]], rim->x[i]);
    double shortening = -step->dt * hs_dot(hs_sub(change[rim->next[i]], change[i]), edge) / hs_dot(edge, edge);
    if (rim->kind[i] == HS_RIM_FREE && shortening * fraction > MOST_EDGE_SHORTENING)
      fraction = MOST_EDGE_SHORTENING / shortening;
  }
  return fraction;
}

enum { MOST_LINE_SEARCH_TRIALS = 10 };
/* The line search ends when the slope is at most the initial rate of descent divided by this. */
static const double SLOPE_REDUCTION = 2;
/* Each further trial keeps at least this fraction of the length of the last. */
static const double LEAST_BACKTRACKING_FACTOR = 0.1;

/* Moves the velocity along the Newton update, and returns the fraction of the update taken. The residual is then up to
 * date. */
static double line_search(const Newton *newton) {
  HsSystem *system = newton->system;
  int n = 2 * system->n_velocities;
  double *curvature = memset(newton->residual, 0, system->n_unknowns * sizeof(double));
  memset(newton->change + n, 0, (system->n_unknowns - n) * sizeof(double));
  for (int t = 0; t < newton->jacobian->count; t++)
    hs_matrix_apply(newton->jacobian->matrices[t], 1, newton->change, curvature);
  double descent = fabs(vector_dot(n, newton->change, curvature));

  double taken = 0;
  double fraction =
      safe_fraction(newton->step, hs_system_velocities(system->unknowns), hs_system_velocities(newton->change));
  for (int trial = 0; trial < MOST_LINE_SEARCH_TRIALS; trial++) {
    vector_add(n, system->unknowns, fraction - taken, newton->change);
    taken = fraction;
    update_residual(newton);
    double slope = -vector_dot(n, newton->change, newton->residual);
    if (slope <= descent / SLOPE_REDUCTION)
      break;
    fraction *= fmax(descent / (descent + slope), LEAST_BACKTRACKING_FACTOR);
  }
  return taken;
}

/* A safety factor on the estimate of rounding noise. */
static const double ROUNDING_MARGIN = 100;

/* The noise in a velocity that comes of rounding the rim's tangents. For a drop at rest, the iteration can converge
 * only to this level. */
static double rounding_speed(const HsStep *step) {
  const HsRim *rim = &step->mesh->rim;
  double noise = 0;
  for (int i = 0; i < rim->n_nodes; i++)
    noise = fmax(noise, step->forcing->mobility[i] * step->forcing->tension[i] / pow(hs_rim_spacing(rim, i), 2));
  return ROUNDING_MARGIN * DBL_EPSILON * step->surface_tension * noise;
}

/* Returns whether the update is small enough to stop. `relative` gets its size relative to the velocity. */
static gboolean has_converged(const Newton *newton, double *relative) {
  const HsNewtonSettings *settings = newton->step->newton;
  int n = newton->system->n_velocities;
  const double *velocity = newton->system->unknowns;
  double change = sqrt(vector_dot(2 * n, newton->change, newton->change) / n);
  double speed = sqrt(vector_dot(2 * n, velocity, velocity) / n);
  *relative = change / fmax(speed, change);
  if (!isnan(settings->absolute_tolerance))
    return change * change * hs_rim_area(&newton->step->mesh->rim) < settings->absolute_tolerance;
  return change <= settings->tolerance * speed + rounding_speed(newton->step);
}

/* The relative residual to which the linear system of an iteration is solved. */
static const double LINEAR_TOLERANCE = 1e-3;
/* The looser tolerance of the first iteration, used if the last Newton solve needed only one. The update is then likely
 * to be below Newton's tolerance, and needs few digits. */
static const double LOOSE_LINEAR_TOLERANCE = 3e-2;
/* A nonlinear constraint divides both tolerances by this, because the residual of the last linear solve remains as an
 * error in the area. */
static const double NONLINEAR_TIGHTENING = 300;
/* The iteration has stalled if the line search takes less than this fraction of the update. */
static const double STALLED_FRACTION = 1e-6;

static gboolean iterate(const Newton *newton, Carryover *carryover, HsMotion *motion, GError **error) {
  HsSystem *system = newton->system;
  const HsStep *step = newton->step;
  const HsNewtonSettings *settings = step->newton;
  Hessian hessian = settings->hessian;
  int n_velocity = 2 * system->n_velocities, n = system->n_unknowns;
  double relative = 1;
  int damped = 0;
  update_residual(newton);
  while (motion->iterations < settings->max_iterations) {
    perimeter_hessian(newton->jacobian->matrices[0], step, hs_system_velocities(system->unknowns), hessian,
                      carryover->caution);
    double linear_tolerance =
        carryover->took_one_iteration && motion->iterations == 0 ? LOOSE_LINEAR_TOLERANCE : LINEAR_TOLERANCE;
    if (newton->linearize)
      linear_tolerance /= NONLINEAR_TIGHTENING;
    memset(newton->change, 0, n * sizeof(double));
    motion->iterations++;
    if (!hs_solver_solve(newton->jacobian->solver, newton->residual, newton->change, linear_tolerance, error))
      return FALSE;
    vector_add(n - n_velocity, system->unknowns + n_velocity, 1, newton->change + n_velocity);
    gboolean converged = has_converged(newton, &relative);
    double fraction = converged ? 1 : line_search(newton);
    if (hessian.operations->adapt)
      carryover->caution = hessian.operations->adapt(hessian.self, carryover->caution, fraction);
    if (converged) {
      vector_add(n_velocity, system->unknowns, 1, newton->change);
      return TRUE;
    }
    damped += fraction < 1;
    if (fraction < STALLED_FRACTION || (damped > MOST_DAMPED && settings->on_limit == ON_LIMIT_RETRY))
      return hs_fail(error, HS_ERROR_STEP, "Newton's method stalled, as it does when rim edges collapse");
  }
  motion->unconverged = settings->on_limit == ON_LIMIT_ACCEPT;
  return motion->unconverged ||
         hs_fail(error, HS_ERROR_STEP, "Newton's method did not converge in %d iterations (last relative change %.2g)",
                 motion->iterations, relative);
}

gboolean hs_newton_solve(HsSystem *system, const HsStep *step, HsLinearizeFunc linearize, gconstpointer data,
                         HsMotion *motion, GError **error) {
  gsize size = system->n_unknowns * sizeof(double);
  const Newton newton = {.system = system,
                         .step = step,
                         .linearize = linearize,
                         .data = data,
                         .jacobian = jacobian_of(system, step),
                         .residual = hs_workspace_cache(step->workspace, "hs.newton.residual", size),
                         .change = hs_workspace_cache(step->workspace, "hs.newton.change", size)};
  Carryover *carryover = hs_workspace_memory(step->workspace, "hs.newton.carryover", sizeof *carryover);
  Predictor *predictor = predictor_get(step->workspace, system->n_unknowns);
  if (!predictor_guess(predictor, step->dt, system->unknowns) ||
      safe_fraction(step, NULL, hs_system_velocities(system->unknowns)) < 1) {
    memset(system->unknowns, 0, size);
    *carryover = (Carryover){.caution = 1};
  }
  boundary_set_pressures(system, step);
  if (!iterate(&newton, carryover, motion, error)) {
    predictor_forget(predictor);
    return FALSE;
  }
  carryover->took_one_iteration = motion->iterations == 1;
  predictor_record(predictor, system->unknowns, 2 * system->n_velocities);
  memcpy(motion->rim_velocity, system->unknowns, step->mesh->rim.n_nodes * sizeof(HsVec2));
  memcpy(motion->pressure, hs_system_pressures(system, system->unknowns), step->mesh->n_nodes * sizeof(double));
  return TRUE;
}
