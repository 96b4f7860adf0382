#include "stepping/plates.h"

#include "model/gap.h"
#include "solver/vector.h"
#include "state/formulas.h"
#include "state/state.h"

#include <heleshaw/fem.h>

/* How much volume the plates displace in the step, from each loop or each body of air. The caller frees the array. */
static double *displaced_volumes(const HsStep *step, double *(*volumes_of)(const Model *, const HsRim *, double),
                                 int n) {
  const Model *model = step->state->model;
  g_autofree double *before = volumes_of(model, &step->mesh->rim, step->time),
                    *after = volumes_of(model, &step->mesh->rim, step->time + step->dt);
  return vector_sum(n, before, -1, after);
}

/* The nodes' shares come from the cells' quadrature, and are then corrected to have each drop's exact total. */
static void displace_fluid(const HsStep *step, const double *old_gap, HsForcing *forcing) {
  const HsMesh *mesh = step->mesh;
  g_autofree double *closing = vector_sum(mesh->n_nodes, old_gap, -1, forcing->gap),
                    *displaced = g_new0(double, mesh->n_nodes), *volumes = g_new0(double, mesh->n_nodes),
                    *of_loops = displaced_volumes(step, gap_loop_volumes, mesh->rim.n_loops),
                    *missing = g_new0(double, mesh->n_drops), *of_drops = g_new0(double, mesh->n_drops);
  hs_add_mass_product(mesh, 1, closing, displaced);
  hs_add_mass_product(mesh, 1, forcing->gap, volumes);
  for (int l = 0; l < mesh->rim.n_loops; l++)
    missing[mesh->drop[mesh->rim.loop_start[l]]] += of_loops[l];
  for (int i = 0; i < mesh->n_nodes; i++) {
    missing[mesh->drop[i]] -= displaced[i];
    of_drops[mesh->drop[i]] += volumes[i];
  }
  for (int i = 0; i < mesh->n_nodes; i++)
    forcing->inflow[i] +=
        (displaced[i] + missing[mesh->drop[i]] * volumes[i] / of_drops[mesh->drop[i]]) / (step->dt * forcing->gap[i]);
}

static void displace_air(const HsStep *step, HsForcing *forcing) {
  const HsRim *rim = &step->mesh->rim;
  g_autofree double *displaced = displaced_volumes(step, gap_air_volumes, rim->n_air);
  for (int body = 0; body < rim->n_air; body++)
    forcing->air_inflow[body] += rim->trapped[body] ? displaced[body] / step->dt : 0;
}

gboolean plates_force(const HsStep *step, HsForcing *forcing, GError **error) {
  const Model *model = step->state->model;
  const HsMesh *mesh = step->mesh;
  if (!model->gap.formula)
    return TRUE;
  g_autofree double *moving_gap = model->gap.varies_in_time ? g_new0(double, mesh->n_nodes) : NULL;
  if ((moving_gap && !gap_at_points(model, mesh->n_nodes, mesh->x, step->time, moving_gap, error)) ||
      !gap_at_points(model, mesh->n_nodes, mesh->x, step->time + step->dt, forcing->gap, error) ||
      !formula_scan_for_pulse(model->gap.formula, step->state, step->dt, mesh->n_nodes, error))
    return FALSE;
  const double *old_gap = moving_gap ? moving_gap : forcing->gap;
  for (int i = 0; i < mesh->n_nodes; i++)
    forcing->mobility[i] *= old_gap[i] * forcing->gap[i] / (model->gap.typical * model->gap.typical);
  if (moving_gap) {
    displace_fluid(step, old_gap, forcing);
    displace_air(step, forcing);
  }
  return TRUE;
}
