#include "flow/gauge.h"

#include "flow/laws.h"
#include "rim/rim.h"
#include "state/state.h"

static double gauge_at(const Gauge *gauge, HsVec2 x) {
  return gauge->mean + hs_dot(gauge->gradient, hs_sub(x, gauge->centre));
}

static void shift_forcing(const HsMesh *mesh, const Gauge *gauges, double sign, HsForcing *forcing) {
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    forcing->rim_pressure[i] += sign * gauge_at(&gauges[mesh->drop[i]], mesh->x[i]);
  for (int i = 0; i < mesh->n_nodes; i++)
    forcing->force[i] = hs_add_scaled(forcing->force[i], sign, gauges[mesh->drop[i]].gradient);
}

Gauge *gauge_remove(const HsMesh *mesh, HsForcing *forcing) {
  if (rim_has_walls(&mesh->rim) || forcing->laws->uptake->len || forcing->laws->guess->model->has_oblique_law)
    return NULL;
  Gauge *gauges = g_new0(Gauge, mesh->n_drops);
  g_autofree int *counts = g_new0(int, mesh->n_drops);
  g_autofree HsMat2 *second_moments = g_new0(HsMat2, mesh->n_drops);
  for (int i = 0; i < mesh->rim.n_nodes; i++) {
    int d = mesh->drop[i];
    gauges[d].centre = hs_between(gauges[d].centre, mesh->x[i], 1.0 / ++counts[d]);
    gauges[d].mean += (forcing->rim_pressure[i] - gauges[d].mean) / counts[d];
  }
  for (int i = 0; i < mesh->rim.n_nodes; i++) {
    int d = mesh->drop[i];
    HsVec2 r = hs_sub(mesh->x[i], gauges[d].centre);
    second_moments[d] = hs_mat2_add_scaled(second_moments[d], 1, hs_outer(r, r));
    gauges[d].gradient = hs_add_scaled(gauges[d].gradient, forcing->rim_pressure[i] - gauges[d].mean, r);
  }
  for (int d = 0; d < mesh->n_drops; d++)
    gauges[d].gradient = hs_apply(hs_inverse(second_moments[d]), gauges[d].gradient);
  shift_forcing(mesh, gauges, -1, forcing);
  return gauges;
}

void gauge_restore(const HsMesh *mesh, const Gauge *gauges, HsForcing *forcing, double *pressure) {
  shift_forcing(mesh, gauges, 1, forcing);
  for (int i = 0; i < mesh->n_nodes; i++)
    pressure[i] += gauge_at(&gauges[mesh->drop[i]], mesh->x[i]);
}
