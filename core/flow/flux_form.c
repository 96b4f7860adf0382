#include "flow/flux_form.h"

#include "element/element.h"
#include "rim/curvature.h"
#include "solver/vector.h"
#include "state/state.h"

/* Replaces an array of the forcing by a copy that the form owns. */
static double *own(FluxForm *form, double **array, int n) {
  *array = g_memdup2(*array, n * sizeof(double));
  g_ptr_array_add(form->arrays, *array);
  return *array;
}

static void divide_tension(FluxForm *form) {
  const HsRim *rim = &form->step.mesh->rim;
  HsForcing *forcing = &form->forcing;
  double *tension = own(form, &forcing->tension, rim->n_nodes);
  g_autofree double *lacking = g_new(double, rim->n_nodes);
  rim_weak_curvature(rim, form->step.contact_angle, lacking);
  for (int i = 0; i < rim->n_nodes; i++) {
    lacking[i] *= form->step.surface_tension * tension[i] * (1 - 1 / forcing->gap[i]);
    tension[i] /= forcing->gap[i];
  }
  rim_concentrate_at_nodes(rim, lacking);
  vector_add(rim->n_nodes, own(form, &forcing->rim_pressure, rim->n_nodes), 1, lacking);
}

void flux_form_init(FluxForm *form, const HsStep *step) {
  const HsMesh *mesh = step->mesh;
  const Gap *gap = &step->state->model->gap;
  *form = (FluxForm){.step = *step, .forcing = *step->forcing};
  HsForcing *forcing = &form->forcing;
  form->step.forcing = forcing;
  if (!gap->formula)
    return;
  form->arrays = g_ptr_array_new_with_free_func(g_free);
  double unit = gap->varies_in_place ? gap->typical : forcing->gap[0], *ratio = own(form, &forcing->gap, mesh->n_nodes);
  for (int i = 0; i < mesh->n_nodes; i++)
    ratio[i] /= unit;
  vector_scale(mesh->rim.n_air, own(form, &forcing->air_inflow, mesh->rim.n_air), 1 / unit);
  if (!gap->varies_in_place)
    return;
  double *mobility = own(form, &forcing->mobility, mesh->n_nodes), *inflow = own(form, &forcing->inflow, mesh->n_nodes),
         *drag = own(form, &forcing->drag, mesh->rim.n_nodes);
  for (int i = 0; i < mesh->n_nodes; i++) {
    mobility[i] *= ratio[i];
    inflow[i] *= ratio[i];
  }
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    drag[i] /= ratio[i];
  divide_tension(form);
}

void flux_form_clear(FluxForm *form) { g_clear_pointer(&form->arrays, g_ptr_array_unref); }

void flux_form_finish(const FluxForm *form, HsMotion *motion) {
  const HsMesh *mesh = form->step.mesh;
  const double *ratio = form->forcing.gap;
  if (!form->step.state->model->gap.varies_in_place)
    return;
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    motion->rim_velocity[i] = hs_scale(1 / ratio[i], motion->rim_velocity[i]);
  for (int i = 0; i < mesh->n_nodes; i++)
    motion->velocity[i] = hs_scale(1 / ratio[i], motion->velocity[i]);
  for (int c = 0; form->step.wants_flux && c < mesh->n_cells; c++) {
    Element cell;
    element_at(&cell, mesh, IN_BULK, c);
    double at_points[MAX_POINTS_PADDED];
    HsVec2 *flux = motion->flux + (gsize)c * cell.n_points;
    element_values(&cell, ratio, at_points);
    for (int k = 0; k < cell.n_points; k++)
      flux[k] = hs_scale(1 / at_points[k], flux[k]);
  }
}
