#include "stepping/defect.h"

#include "flow/laws.h"
#include "flow/uptake.h"
#include "solver/vector.h"
#include "state/state.h"

#include <float.h>

/* In a fluid that is nearly at rest, the sizes are this fraction of the pressure itself, and of the speed that the
 * pressure's size could drive. */
static const double NEARLY_AT_REST = 1e-2;

FlowScales flow_scales(const HsState *state) {
  int n = state->mesh->view.n_nodes;
  double least = INFINITY, most = -INFINITY;
  for (int i = 0; i < n; i++) {
    least = MIN(least, state->fields[HS_FIELD_PRESSURE][i]);
    most = MAX(most, state->fields[HS_FIELD_PRESSURE][i]);
  }
  double length = hs_rim_radius(state_rim(state)) / state->model->mobility,
         speed = vector_norm(2 * n, state->fields[HS_FIELD_VELOCITY]) / sqrt(n);
  double pressure = fmax(fmax(most - least, NEARLY_AT_REST * fmax(fmax(most, -least), speed * length)), sqrt(DBL_MIN));
  return (FlowScales){.pressure = pressure, .speed = fmax(speed, NEARLY_AT_REST * pressure / length)};
}

/* The root mean square of errors at the first n nodes. */
static Defect defect_of(const HsMesh *mesh, int n, const double *errors, double scale) {
  int worst = 0;
  for (int i = 0; i < n; i++)
    worst = fabs(errors[i]) > fabs(errors[worst]) ? i : worst;
  return (Defect){.size = vector_norm(n, errors) / sqrt(n) / scale, .place = mesh->x[worst]};
}

static Defect on_rim(const HsStep *solved, const HsStep *exact, FlowScales scales) {
  int n = exact->mesh->rim.n_nodes;
  g_autofree double *errors = laws_rim_pressures(solved, exact->state),
                    *wanted = laws_rim_pressures(exact, exact->state);
  vector_add(n, errors, -1, wanted);
  return defect_of(exact->mesh, n, errors, scales.pressure);
}

static Defect in_source(const HsStep *solved, const HsStep *exact, FlowScales scales) {
  const HsMesh *mesh = exact->mesh;
  const double *pressure = exact->state->fields[HS_FIELD_PRESSURE];
  g_autofree double *errors = uptake_net_inflow(mesh, solved->forcing, pressure),
                    *wanted = uptake_net_inflow(mesh, exact->forcing, pressure);
  vector_add(mesh->n_nodes, errors, -1, wanted);
  return defect_of(mesh, mesh->n_nodes, errors, scales.speed * hs_rim_length(&mesh->rim) / mesh->n_nodes);
}

static Defect in_darcy_law(const HsStep *solved, const HsStep *exact, FlowScales scales) {
  const HsForcing *used = solved->forcing, *wanted = exact->forcing;
  int n = exact->mesh->n_nodes;
  g_autofree double *errors = g_new0(double, n);
  for (int i = 0; i < n; i++) {
    double mobility = MIN(used->mobility[i], wanted->mobility[i]);
    HsVec2 of_mobility =
        hs_scale((wanted->mobility[i] - used->mobility[i]) / (wanted->mobility[i] + used->mobility[i] - mobility),
                 state_velocity(exact->state)[i]);
    errors[i] = hs_norm(of_mobility) + mobility * hs_distance(wanted->force[i], used->force[i]);
  }
  return defect_of(exact->mesh, n, errors, scales.speed);
}

Defect defect_between(const HsStep *solved, const HsStep *exact) {
  FlowScales scales = flow_scales(exact->state);
  const Defect parts[] = {on_rim(solved, exact, scales), in_source(solved, exact, scales),
                          in_darcy_law(solved, exact, scales)};
  Defect worst = parts[0];
  for (gsize k = 1; k < G_N_ELEMENTS(parts); k++)
    worst = parts[k].size > worst.size ? parts[k] : worst;
  return worst;
}
