#include "flow/conservation.h"

#include "flow/system.h"
#include "flow/uptake.h"
#include "rim/areas.h"
#include "rim/contact.h"

#include <heleshaw/scheme.h>

static HsVec2 *move_free_rim(const HsStep *step, const HsVec2 *velocity) {
  const HsRim *rim = &step->mesh->rim;
  HsVec2 *x = g_new0(HsVec2, rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++)
    x[i] = hs_add_scaled(rim->x[i], hs_rim_is_free(rim, i) ? step->dt : 0, velocity[i]);
  return x;
}

static gboolean keep_air_areas(const HsStep *step, HsVec2 *x, GError **error) {
  const HsRim *rim = &step->mesh->rim;
  g_autofree double *areas = air_areas(rim);
  for (int body = 0; body < rim->n_air; body++)
    areas[body] += step->dt * step->forcing->air_inflow[body];
  rim_follow_walls(rim, x);
  return air_restore(rim, x, areas, error);
}

/* Changes the velocity so that the step ends at the positions `x`. Only the correction is divided by dt, since dividing
 * the whole displacement by a tiny dt would lose digits. */
static void correct_velocity(const HsStep *step, const HsVec2 *x, HsVec2 *velocity) {
  const HsRim *rim = &step->mesh->rim;
  g_autofree HsVec2 *uncorrected = move_free_rim(step, velocity);
  for (int i = 0; i < rim->n_nodes; i++)
    velocity[i] =
        hs_add_scaled(hs_rim_is_free(rim, i) ? velocity[i] : hs_vec2(0, 0), 1 / step->dt, hs_sub(x[i], uncorrected[i]));
}

gboolean constrain_rim_velocity(const HsStep *step, HsVec2 *rim_velocity, GError **error) {
  g_autofree HsVec2 *x = move_free_rim(step, rim_velocity);
  if (!keep_air_areas(step, x, error))
    return FALSE;
  correct_velocity(step, x, rim_velocity);
  return TRUE;
}

/* The area that each loop should have after the step, which is its old area plus the flux through it. The linear solver
 * leaves a small error in each drop's total flux, and that error is taken from the drop's largest loop that can move. A
 * drop with a pressure port has no prescribed total, and gets no such correction. */
static double *wanted_areas(const HsStep *step, const HsVec2 *velocity, const HsRim *moved) {
  const HsMesh *mesh = step->mesh;
  const HsRim *rim = &mesh->rim;
  g_autofree double *before = rim_loop_areas(rim), *balance = g_new0(double, mesh->n_drops),
                    *swept = g_new0(double, rim->n_loops);
  g_autofree gboolean *moves = g_new0(gboolean, rim->n_loops), *has_pressure_port = g_new0(gboolean, mesh->n_drops);
  g_autofree HsVec2 *gradient = g_new(HsVec2, rim->n_nodes);
  g_autofree int *largest_loop = g_new0(int, mesh->n_drops); /* by drop: that loop's index plus one, or 0 */
  hs_rim_area_gradient(rim, gradient);
  g_autofree double *inflow = uptake_net_inflow(mesh, step->forcing, system_last_pressures(step));
  for (int i = 0; i < mesh->n_nodes; i++)
    balance[mesh->drop[i]] += step->dt * inflow[i];
  for (int i = 0; i < rim->n_nodes; i++) {
    swept[rim->loop[i]] += hs_rim_is_free(rim, i) ? step->dt * hs_dot(velocity[i], gradient[i]) : 0;
    moves[rim->loop[i]] |= hs_rim_is_free(rim, i) && hs_rim_trapped_air(rim, i) < 0;
    has_pressure_port[mesh->drop[i]] |= rim->kind[i] == HS_RIM_PRESSURE_PORT;
  }
  double *areas = g_new(double, rim->n_loops);
  for (int l = 0; l < rim->n_loops; l++) {
    int drop = mesh->drop[rim->loop_start[l]];
    areas[l] = moves[l] ? before[l] + swept[l] : hs_rim_loop_area(moved, l);
    balance[drop] -= moves[l] ? swept[l] : areas[l] - before[l];
    if (moves[l] && (!largest_loop[drop] || fabs(before[l]) > fabs(before[largest_loop[drop] - 1])))
      largest_loop[drop] = l + 1;
  }
  for (int drop = 0; drop < mesh->n_drops; drop++)
    if (largest_loop[drop] && !has_pressure_port[drop])
      areas[largest_loop[drop] - 1] += balance[drop];
  return areas;
}

gboolean hs_step_keep_areas(const HsStep *step, HsVec2 *rim_velocity, GError **error) {
  HsRim moved = step->mesh->rim;
  g_autofree HsVec2 *x = move_free_rim(step, rim_velocity);
  moved.x = x;
  if (!keep_air_areas(step, x, error))
    return FALSE;
  g_autofree double *areas = wanted_areas(step, rim_velocity, &moved);
  if (!hs_rim_restore_areas(&step->mesh->rim, x, areas, error))
    return FALSE;
  correct_velocity(step, x, rim_velocity);
  return TRUE;
}
