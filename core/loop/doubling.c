#include "loop/doubling.h"

#include "fem/element.h"

/* A motion that is small against the drop, such as the seed of an instability, would pass any tolerance and still
 * grow at the wrong rate. So the error must also be small against the step's own change, down to a floor.
 * Both limits give steps in proportion to the square root of the tolerance. */
static double weigh(double error, double change, double tolerance, double scale) {
  double allowed = tolerance * scale;
  return error / CLAMP(10 * sqrt(tolerance) * change, allowed / 1000, allowed);
}

/* Along the normal only: sliding along the rim is no error. */
static double rim_error(const HsState *start, const HsState *whole, const HsState *halves) {
  const HsRim *rim = state_rim(halves);
  g_autofree HsVec2 *normals = g_new(HsVec2, rim->n_nodes);
  hs_rim_area_gradient(rim, normals);
  double error = 0, change = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    HsVec2 normal = hs_unit(normals[i]);
    error = fmax(error, fabs(hs_dot(hs_sub(rim->x[i], whole->mesh->x[i]), normal)));
    change = fmax(change, fabs(hs_dot(hs_sub(rim->x[i], start->mesh->x[i]), normal)));
  }
  return weigh(error, change, start->study->settings.time.tolerance, rim_radius(rim));
}

double doubling_error(const HsState *start, const HsState *whole, const HsState *halves, const double *peaks) {
  double worst = rim_error(start, whole, halves);
  /* A field that has been zero so far has no scale to be judged by. */
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(start); f++) {
    double error = 0, change = 0, scale = peaks[f];
    for (int i = 0; peaks[f] > 0 && i < start->mesh->view.n_nodes; i++) {
      error = fmax(error, fabs(halves->fields[f][i] - whole->fields[f][i]));
      change = fmax(change, fabs(halves->fields[f][i] - start->fields[f][i]));
      scale = fmax(scale, fabs(halves->fields[f][i]));
    }
    if (error > 0)
      worst = fmax(worst, weigh(error, change, start->study->settings.time.tolerance, scale));
  }
  return worst;
}

static void extrapolate(gsize n, double *halves, const double *whole) {
  for (gsize i = 0; i < n; i++)
    halves[i] += halves[i] - whole[i];
}

/* Areas and masses are not linear in the nodal values. They are extrapolated themselves and then imposed, so that
 * whatever both steps conserve, the result conserves too. */
void doubling_extrapolate(HsState *halves, const HsState *whole) {
  const HsMesh *mesh = &halves->mesh->view;
  int n_fields = hs_state_n_fields(halves);
  g_autoptr(GPtrArray) masses = g_ptr_array_new_with_free_func(g_free);
  g_ptr_array_set_size(masses, n_fields);
  for (int f = 0; f < n_fields; f++) {
    if (declared_at(halves->study->fields, f)->in_series) {
      g_autofree double *coarse = drop_integrals(&whole->mesh->view, whole->fields[f]);
      masses->pdata[f] = drop_integrals(mesh, halves->fields[f]);
      extrapolate(mesh->n_drops, masses->pdata[f], coarse);
    }
    extrapolate(state_field_length(halves, f), halves->fields[f], whole->fields[f]);
  }
  extrapolate(halves->study->scalars->len, halves->scalars, whole->scalars);
  extrapolate(2 * (gsize)(mesh->n_drops + 1), (double *)halves->drop_velocity, (const double *)whole->drop_velocity);

  g_autofree double *areas = rim_loop_areas(&mesh->rim), *coarse_areas = rim_loop_areas(state_rim(whole));
  extrapolate(mesh->rim.n_loops, areas, coarse_areas);
  extrapolate(2 * (gsize)mesh->n_nodes, (double *)halves->mesh->x, (const double *)whole->mesh->x);
  hs_rim_restore_areas(&mesh->rim, halves->mesh->x, areas);
  mesh_straighten(halves->mesh);
  for (int f = 0; f < n_fields; f++)
    if (masses->pdata[f])
      restore_integrals(mesh, halves->fields[f], masses->pdata[f]);
}
