/* Newton's method for a velocity-pressure system with the deformed perimeter.
 *
 * The solution is a saddle point of a Lagrangian. Each iteration takes the new pressure whole, and searches along
 * the change of velocity for the Lagrangian's minimum. The search uses slopes alone, since near convergence the
 * Lagrangian's own values differ by less than rounding. */
#include "flow/newton.h"

#include "flow/boundary.h"
#include "flow/predictor.h"
#include "flow/terms.h"
#include "solver/vector.h"

#include <float.h>
#include <string.h>

/* After this many damped iterations, a shorter step is the quicker way. */
enum { MOST_DAMPED = 12 };

/* What one solve leaves for the next. */
typedef struct {
  double caution;
  gboolean easy; /* the last solve needed one iteration */
} Carryover;

typedef struct {
  HsSystem *system;
  const HsStep *step;
  HsLinearizeFunc linearize;
  gconstpointer data;
  const Terms *jacobian; /* the perimeter's matrix is the first */
  double *residual;      /* minus the Lagrangian's gradient */
  double *change;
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

/* The largest fraction, up to 1, of `change` that shortens no edge by more than three quarters.
 * The perimeter has a kink where an edge vanishes. */
static double safe_fraction(const HsStep *step, const HsVec2 *velocity, const HsVec2 *change) {
  const HsRim *rim = &step->mesh->rim;
  double fraction = 1;
  for (int i = 0; i < rim->n_nodes; i++) {
    HsVec2 edge = velocity ? deformed_edge(rim, step->dt, velocity, i) : hs_sub(rim->x[rim->next[i]], rim->x[i]);
    double shortening = -step->dt * hs_dot(hs_sub(change[rim->next[i]], change[i]), edge) / hs_dot(edge, edge);
    if (rim->kind[i] == HS_RIM_FREE && shortening * fraction > 0.75)
      fraction = 0.75 / shortening;
  }
  return fraction;
}

/* Moves the velocity along its change, and returns the fraction taken. The residual is then up to date. */
static double search_line(const Newton *newton) {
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
  for (int trial = 0; trial < 10; trial++) {
    vector_add(n, system->unknowns, fraction - taken, newton->change);
    taken = fraction;
    update_residual(newton);
    double slope = -vector_dot(n, newton->change, newton->residual);
    if (slope <= descent / 2)
      break;
    fraction *= fmax(descent / (descent + slope), 0.1);
  }
  return taken;
}

/* The noise in a velocity that comes of rounding the rim's tangents. A drop at rest converges to this. */
static double rounding_speed(const HsStep *step) {
  const HsRim *rim = &step->mesh->rim;
  double noise = 0;
  for (int i = 0; i < rim->n_nodes; i++)
    noise = fmax(noise, step->forcing->mobility[i] * step->forcing->tension[i] / pow(hs_rim_spacing(rim, i), 2));
  return 100 * DBL_EPSILON * step->surface_tension * noise;
}

/* Sets how large the change is against the velocity, and returns whether it is small enough to stop. */
static gboolean is_small(const Newton *newton, double *relative) {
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
    /* A correction that is likely to be below the tolerance needs few digits. A nonlinear constraint needs more,
     * because the residual of the last solve remains as an error in the area. */
    double accuracy = carryover->easy && motion->iterations == 0 ? 3e-2 : 1e-3;
    if (newton->linearize)
      accuracy /= 300;
    memset(newton->change, 0, n * sizeof(double));
    motion->iterations++;
    if (!hs_solver_solve(newton->jacobian->solver, newton->residual, newton->change, accuracy, error))
      return FALSE;
    vector_add(n - n_velocity, system->unknowns + n_velocity, 1, newton->change + n_velocity);
    gboolean converged = is_small(newton, &relative);
    double fraction = converged ? 1 : search_line(newton);
    if (hessian.operations->adapt)
      carryover->caution = hessian.operations->adapt(hessian.self, carryover->caution, fraction);
    if (converged) {
      vector_add(n_velocity, system->unknowns, 1, newton->change);
      return TRUE;
    }
    damped += fraction < 1;
    if (fraction < 1e-6 || (damped > MOST_DAMPED && settings->on_limit == ON_LIMIT_RETRY))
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
  carryover->easy = motion->iterations == 1;
  predictor_record(predictor, system->unknowns, 2 * system->n_velocities);
  memcpy(motion->rim_velocity, system->unknowns, step->mesh->rim.n_nodes * sizeof(HsVec2));
  memcpy(motion->pressure, hs_system_pressures(system, system->unknowns), step->mesh->n_nodes * sizeof(double));
  return TRUE;
}
