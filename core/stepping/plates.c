#include "stepping/plates.h"

#include "model/gap.h"
#include "rim/areas.h"
#include "state/state.h"

#include <heleshaw/fem.h>

gboolean plates_force(const HsStep *step, HsForcing *forcing, GError **error) {
  const Model *model = step->state->model;
  const HsMesh *mesh = step->mesh;
  double old_gap = 1, new_gap = 1;
  if (model->gap_factors->len == 0)
    return TRUE;
  if (!gap_at(model, step->time, &old_gap, error) || !gap_at(model, step->time + step->dt, &new_gap, error))
    return FALSE;
  double growth = (old_gap / new_gap - 1) / step->dt;
  g_autofree double *source = g_new(double, mesh->n_nodes), *of_air = air_areas(&mesh->rim);
  for (int i = 0; i < mesh->n_nodes; i++) {
    forcing->mobility[i] *= old_gap * new_gap;
    source[i] = growth;
  }
  hs_add_mass_product(mesh, 1, source, forcing->inflow);
  for (int body = 0; body < mesh->rim.n_air; body++)
    forcing->air_inflow[body] += mesh->rim.trapped[body] ? growth * of_air[body] : 0;
  return TRUE;
}
