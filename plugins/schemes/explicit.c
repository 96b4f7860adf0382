/* The tension acts along t, the tangent of the rim before the step, so one linear solve is a step.
 *
 *   (u / M - f, v) - (p, div v) + sigma <t, v'> + <g, v.n> = 0,     (q, div u - s) = 0
 *
 * It is stable while dt lambda < 2, for the largest rate lambda at which a ripple of the rim relaxes. The power
 * method finds that ripple, so the limit is the mesh's own and no rule of thumb. */
#include <heleshaw/scheme.h>

typedef struct {
  int age; /* in steps */
  double rate;
  HsVec2 displacement[];
} Ripple;

/* Sets `force` to minus the change of sigma <t, v'> under a displacement, and returns the work against it. */
static double restoring_force(const HsStep *step, const HsVec2 *displacement, HsVec2 *force) {
  const HsRim *rim = &step->mesh->rim;
  double work = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    if (rim->kind[i] != HS_RIM_FREE)
      continue;
    int next = rim->next[i];
    HsVec2 normal = hs_unit(hs_right(hs_sub(rim->x[next], rim->x[i])));
    double tilt = hs_dot(hs_sub(displacement[next], displacement[i]), normal);
    double pull = step->surface_tension * fmax(step->forcing->tension[i], step->forcing->tension[next]) * tilt /
                  hs_rim_spacing(rim, i);
    force[i] = hs_add_scaled(force[i], pull, normal);
    force[next] = hs_add_scaled(force[next], -pull, normal);
    work += pull * tilt;
  }
  return work;
}

/* One round of the power method. Its Rayleigh quotient approaches lambda from below. */
static gboolean sharpen(Ripple *ripple, const HsStep *step, const HsSystem *system, GError **error) {
  g_autofree double *load = g_new0(double, system->n_unknowns), *response = g_new0(double, system->n_unknowns);
  const HsVec2 *force = hs_system_velocities(load), *velocity = hs_system_velocities(response);
  double work = restoring_force(step, ripple->displacement, hs_system_velocities(load)), dissipation = 0;
  if (work == 0) /* there is no tension */
    return TRUE;
  if (!hs_system_solve(system, step, load, response, 1e-3, error))
    return FALSE;
  for (int i = 0; i < step->mesh->rim.n_nodes; i++)
    dissipation += hs_dot(force[i], velocity[i]);
  ripple->rate = dissipation / work;
  for (int i = 0; i < step->mesh->rim.n_nodes; i++)
    ripple->displacement[i] = hs_scale(1 / ripple->rate, velocity[i]);
  return TRUE;
}

static gboolean find_stable_step(const HsStep *step, const HsSystem *system, HsMotion *motion, GError **error) {
  const HsRim *rim = &step->mesh->rim;
  Ripple *ripple = hs_workspace_memory(step->workspace, "ripple", sizeof(Ripple) + rim->n_nodes * sizeof(HsVec2));
  /* The fastest ripple moves as edges shorten, so the search starts afresh from a zigzag now and then. */
  if (ripple->age++ % 64 == 0) {
    for (int i = 0; i < rim->n_nodes; i++)
      ripple->displacement[i] = hs_scale(i % 2 ? 1 : -1, hs_right(hs_sub(rim->x[rim->next[i]], rim->x[i])));
    for (int round = 0; round < 20; round++)
      if (!sharpen(ripple, step, system, error))
        return FALSE;
  } else if (step->dt * ripple->rate > 1 && !sharpen(ripple, step, system, error))
    return FALSE;
  motion->stable_step = ripple->rate > 0 ? 2 / ripple->rate : 0;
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

static const HsSchemeOps operations = {
    .orders = HS_ORDER_1, .step = take_step, .honours = HS_WALLS | HS_TRAPPED_HOLES | HS_VARYING_TENSION | HS_RIM_DRAG};

HS_PLUGIN(HS_SCHEME, "explicit", operations, .summary = "the curvature of the present rim; needs dt of order h^3");
