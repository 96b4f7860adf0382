/* The explicit scheme. The tension acts along t, the rim's tangent before the step, so a step is one linear solve:
 *
 *   (u / M - f, v) - (p, div v) + sigma <t, v'> + <g, v.n> = 0,     (q, div u - s) = 0
 *
 * The notation is that of heleshaw/step.h and heleshaw/scheme.h.
 *
 * The scheme is stable while dt lambda < 2, where lambda is the largest decay rate of a small perturbation of the rim.
 * The power method computes lambda and its eigenmode, so the stability limit is that of the actual mesh. */
#include <heleshaw/scheme.h>

/* The fastest mode moves along the rim as edges shorten, so the power method restarts at this interval of steps, and
 * then takes this many iterations. */
enum { RESTART_INTERVAL = 64, ITERATIONS_AT_RESTART = 20 };
/* Between restarts, a step takes one more iteration only if dt lambda is above this value, half the stability limit. */
static const double NEAR_STABILITY_LIMIT = 1;
/* The relative tolerance of the power method's linear solves, which is loose because lambda is only an estimate. */
static const double POWER_SOLVE_TOLERANCE = 1e-3;

/* The present estimate of the eigenmode that decays fastest. */
typedef struct {
  int age;               /* in steps */
  double rate;           /* lambda */
  HsVec2 displacement[]; /* by rim node */
} FastestMode;

/* Adds to `force` minus the change of sigma <t, v'> under a displacement of the rim. Returns minus the product of that
 * force with the displacement. */
static double restoring_force(const HsStep *step, const HsVec2 *displacement, HsVec2 *force) {
  const HsRim *rim = &step->mesh->rim;
  double work = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    if (rim->kind[i] != HS_RIM_FREE)
      continue;
    int next = rim->next[i];
    HsVec2 normal = hs_unit(hs_right(hs_sub(rim->x[next], rim->x[i])));
    double tilt = hs_dot(hs_sub(displacement[next], displacement[i]), normal);
    double normal_force = step->surface_tension * fmax(step->forcing->tension[i], step->forcing->tension[next]) * tilt /
                          hs_rim_spacing(rim, i);
    force[i] = hs_add_scaled(force[i], normal_force, normal);
    force[next] = hs_add_scaled(force[next], -normal_force, normal);
    work += normal_force * tilt;
  }
  return work;
}

/* One iteration of the power method. The Rayleigh quotient approaches lambda from below. */
static gboolean power_iteration(FastestMode *mode, const HsStep *step, const HsSystem *system, GError **error) {
  g_autofree double *load = g_new0(double, system->n_unknowns), *response = g_new0(double, system->n_unknowns);
  const HsVec2 *force = hs_system_velocities(load), *velocity = hs_system_velocities(response);
  double work = restoring_force(step, mode->displacement, hs_system_velocities(load)), dissipation = 0;
  if (work == 0) /* there is no tension */
    return TRUE;
  if (!hs_system_solve(system, step, load, response, POWER_SOLVE_TOLERANCE, error))
    return FALSE;
  for (int i = 0; i < step->mesh->rim.n_nodes; i++)
    dissipation += hs_dot(force[i], velocity[i]);
  mode->rate = dissipation / work;
  for (int i = 0; i < step->mesh->rim.n_nodes; i++)
    mode->displacement[i] = hs_scale(1 / mode->rate, velocity[i]);
  return TRUE;
}

static gboolean find_stable_step(const HsStep *step, const HsSystem *system, HsMotion *motion, GError **error) {
  const HsRim *rim = &step->mesh->rim;
  FastestMode *mode =
      hs_workspace_memory(step->workspace, "ripple", sizeof(FastestMode) + rim->n_nodes * sizeof(HsVec2));
  /* A restart begins from a sawtooth along the normals, the shortest wave that the rim can hold. */
  if (mode->age++ % RESTART_INTERVAL == 0) {
    for (int i = 0; i < rim->n_nodes; i++)
      mode->displacement[i] = hs_scale(i % 2 ? 1 : -1, hs_right(hs_sub(rim->x[rim->next[i]], rim->x[i])));
    for (int iteration = 0; iteration < ITERATIONS_AT_RESTART; iteration++)
      if (!power_iteration(mode, step, system, error))
        return FALSE;
  } else if (step->dt * mode->rate > NEAR_STABILITY_LIMIT && !power_iteration(mode, step, system, error))
    return FALSE;
  motion->stable_step = mode->rate > 0 ? 2 / mode->rate : 0;
  return TRUE;
}

static gboolean take_step(gpointer self, const HsStep *step, HsMotion *motion, GError **error) {
  const HsMixedForm form = {0};
  HsSystem *system = hs_mixed_assemble(step, form);
  hs_perimeter_pull(step, 0, motion->rim_velocity, hs_system_velocities(system->load));
  if (!hs_system_solve(system, step, system->load, system->unknowns, step->precision, error))
    return FALSE;
  hs_mixed_motion(system, step, form, motion);
  return find_stable_step(step, system, motion, error);
}

static const HsSchemeOps operations = {.orders = HS_ORDER_1,
                                       .step = take_step,
                                       .honours = HS_WALLS | HS_TRAPPED_HOLES | HS_VARYING_TENSION | HS_RIM_DRAG |
                                                  HS_PRESSURE_TERMS | HS_VARYING_GAP,
                                       .vouches_for_theory = TRUE};

HS_PLUGIN(HS_SCHEME, "explicit", operations, .summary = "the curvature of the present rim; needs dt of order h^3",
          .thread_safe = TRUE);
