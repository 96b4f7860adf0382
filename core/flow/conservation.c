#include "flow/conservation.h"

#include "flow/system.h"
#include "flow/uptake.h"
#include "model/gap.h"
#include "rim/areas.h"
#include "rim/contact.h"
#include "rim/rim.h"
#include "state/state.h"

#include <heleshaw/scheme.h>

gboolean core_keeps_volumes(const HsStep *step) {
  return step->state->model->gap.varies_in_place || chamber_follows(rim_chamber(&step->mesh->rim));
}

/* The rim at the end of a step, while it is being corrected. As in rim/areas.h, volumes are areas if `gap` is NULL. */
typedef struct {
  const HsStep *step;
  const GapProfile *gap;
  HsRim moved;
} Correction;

static double gap_at_node(const Correction *correction, int node) {
  return correction->gap ? correction->step->forcing->gap[node] : 1;
}

static HsVec2 *move_free_rim(const HsStep *step, const HsVec2 *velocity) {
  const HsRim *rim = &step->mesh->rim;
  HsVec2 *x = g_new0(HsVec2, rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++)
    x[i] = hs_add_scaled(rim->x[i], hs_rim_is_free(rim, i) ? step->dt : 0, velocity[i]);
  return x;
}

static gboolean keep_air_volumes(Correction *correction, GError **error) {
  const HsStep *step = correction->step;
  const HsRim *rim = &step->mesh->rim;
  rim_follow_walls(rim, rim_positions(&correction->moved));
  if (!rim_chamber(rim)->traps_air)
    return TRUE;
  g_autofree double *gains = g_new0(double, rim->n_air + 1);
  for (int body = 0; body < rim->n_air; body++)
    gains[body] = step->dt * step->forcing->air_inflow[body] / (correction->gap ? 1 : step->forcing->gap[0]);
  return rim_restore_gains(rim, &correction->moved, OF_AIR, correction->gap, gains, error);
}

/* The volume that each loop should gain in the step, which is the flux through it. The linear solver leaves a small
 * error in each drop's total flux, and that error is taken from the drop's largest loop that can move. A drop with a
 * pressure port has no prescribed total, and gets no such correction. */
static double *wanted_gains(const Correction *correction, const HsVec2 *velocity, const double *inflow) {
  const HsStep *step = correction->step;
  const HsMesh *mesh = step->mesh;
  const HsRim *rim = &mesh->rim;
  g_autofree double *areas = rim_loop_areas(rim), *balance = g_new0(double, mesh->n_drops);
  g_autofree gboolean *moves = g_new0(gboolean, rim->n_loops), *has_pressure_port = g_new0(gboolean, mesh->n_drops);
  g_autofree HsVec2 *gradient = g_new(HsVec2, rim->n_nodes);
  g_autofree int *largest_loop = g_new0(int, mesh->n_drops); /* by drop: that loop's index plus one, or 0 */
  double *gains = g_new0(double, rim->n_loops);
  hs_rim_area_gradient(rim, gradient);
  for (int i = 0; i < mesh->n_nodes; i++) {
    double into_node = inflow[i] + (i < rim->n_nodes ? step->forcing->end_inflow[i] : 0);
    if (into_node != 0)
      balance[mesh->drop[i]] += step->dt * gap_at_node(correction, i) * into_node;
  }
  for (int i = 0; i < rim->n_nodes; i++) {
    if (hs_rim_is_free(rim, i))
      gains[rim->loop[i]] += step->dt * gap_at_node(correction, i) * hs_dot(velocity[i], gradient[i]);
    moves[rim->loop[i]] |= rim_volume_at(rim, OF_LOOPS, i) >= 0;
    has_pressure_port[mesh->drop[i]] |= rim->kind[i] == HS_RIM_PRESSURE_PORT;
  }
  g_autofree double *so_far =
      rim_chamber(rim)->traps_air ? rim_volume_gains(rim, &correction->moved, OF_LOOPS, correction->gap) : NULL;
  for (int l = 0; l < rim->n_loops; l++) {
    int drop = mesh->drop[rim->loop_start[l]];
    gains[l] = moves[l] || !so_far ? gains[l] : so_far[l];
    balance[drop] -= gains[l];
    if (moves[l] && (!largest_loop[drop] || fabs(areas[l]) > fabs(areas[largest_loop[drop] - 1])))
      largest_loop[drop] = l + 1;
  }
  for (int drop = 0; drop < mesh->n_drops; drop++)
    if (largest_loop[drop] && !has_pressure_port[drop])
      gains[largest_loop[drop] - 1] += balance[drop];
  return gains;
}

/* Restores the volumes of trapped air, and those of the loops too unless `inflow` is NULL. Only the correction is
 * divided by dt, since dividing the whole displacement by a tiny dt would lose digits. */
static gboolean correct_velocity(const HsStep *step, const double *inflow, HsVec2 *velocity, GError **error) {
  const HsRim *rim = &step->mesh->rim;
  g_autoptr(GapProfile) gap = gap_profile_new(step->state->model, step->time + step->dt);
  g_autofree HsVec2 *x = move_free_rim(step, velocity), *uncorrected = move_free_rim(step, velocity);
  Correction correction = {.step = step, .gap = gap, .moved = *rim};
  correction.moved.x = x;
  if (!keep_air_volumes(&correction, error))
    return FALSE;
  g_autofree double *gains = inflow ? wanted_gains(&correction, velocity, inflow) : NULL;
  if (gains && !rim_restore_gains(rim, &correction.moved, OF_LOOPS, gap, gains, error))
    return FALSE;
  for (int i = 0; i < rim->n_nodes; i++)
    velocity[i] =
        hs_add_scaled(hs_rim_is_free(rim, i) ? velocity[i] : hs_vec2(0, 0), 1 / step->dt, hs_sub(x[i], uncorrected[i]));
  return TRUE;
}

gboolean constrain_rim_velocity(const HsStep *step, HsVec2 *rim_velocity, GError **error) {
  return correct_velocity(step, core_keeps_volumes(step) ? step->forcing->inflow : NULL, rim_velocity, error);
}

gboolean hs_step_keep_areas(const HsStep *step, HsVec2 *rim_velocity, GError **error) {
  if (core_keeps_volumes(step))
    return TRUE;
  g_autofree double *inflow = uptake_net_inflow(step->mesh, step->forcing, system_last_pressures(step));
  return correct_velocity(step, inflow, rim_velocity, error);
}
