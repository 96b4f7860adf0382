#include "flow/pressure_level.h"

#include "flow/uptake.h"

static int find_root(const int *parent, int member) {
  while (parent[member] != member)
    member = parent[member];
  return member;
}

/* By union-find. The members are the drops, the bodies of air, and one more that stands for the ambient pressure. */
int *floating_components(const HsStep *step) {
  const HsMesh *mesh = step->mesh;
  const HsRim *rim = &mesh->rim;
  int n = mesh->n_drops + rim->n_air, ambient = n;
  g_autofree int *parent = g_new0(int, n + 1);
  g_autofree double *uptakes = uptake_of_drops(mesh, step->forcing);
  for (int member = 0; member < n; member++)
    parent[member] =
        (member < mesh->n_drops ? uptakes[member] == 0 : rim->trapped[member - mesh->n_drops]) ? member : ambient;
  parent[ambient] = ambient;
  for (int i = 0; i < rim->n_nodes; i++) {
    if (rim->kind[i] != HS_RIM_FREE && rim->kind[i] != HS_RIM_PRESSURE_PORT)
      continue;
    int air = hs_rim_trapped_air(rim, i);
    int one = find_root(parent, mesh->drop[i]), other = find_root(parent, air < 0 ? ambient : mesh->n_drops + air);
    parent[MIN(one, other)] = MAX(one, other);
  }
  int *components = g_new0(int, n);
  for (int member = 0; member < n; member++)
    components[member] = find_root(parent, member) == ambient ? -1 : find_root(parent, member);
  return components;
}

gboolean pressure_level_is_fixed(const HsStep *step) {
  g_autofree int *components = floating_components(step);
  for (int drop = 0; drop < step->mesh->n_drops; drop++)
    if (components[drop] >= 0)
      return FALSE;
  return TRUE;
}

/* A net flux below this fraction of the sum of the fluxes' magnitudes is only rounding. */
static const double NEGLIGIBLE_NET_FLUX = 1e-9;

gboolean pressure_level_check_flux(const HsStep *step, GError **error) {
  if (pressure_level_is_fixed(step))
    return TRUE;
  const HsMesh *mesh = step->mesh;
  int n = mesh->n_drops + mesh->rim.n_air;
  g_autofree int *components = floating_components(step);
  g_autofree double *net = g_new0(double, n), *gross = g_new0(double, n);
  for (int i = 0; i < mesh->n_nodes + mesh->rim.n_air; i++) {
    gboolean is_air = i >= mesh->n_nodes;
    int component = components[is_air ? mesh->n_drops + i - mesh->n_nodes : mesh->drop[i]];
    double inflow =
        is_air ? step->forcing->air_inflow[i - mesh->n_nodes] : step->forcing->gap[i] * step->forcing->inflow[i];
    if (component >= 0) {
      net[component] += inflow;
      gross[component] += fabs(inflow);
    }
  }
  for (int i = 0; i < mesh->rim.n_nodes; i++) {
    int component = components[mesh->drop[i]];
    if (component >= 0 && fabs(net[component]) > NEGLIGIBLE_NET_FLUX * gross[component])
      return hs_fail(
          error, step->time > 0 ? HS_ERROR_FAILED : HS_ERROR_INPUT,
          "there is no solution: the fluid near (%.6g, %.6g) gets a net flux of %.6g from ports and sources, but it is "
          "closed in by walls%s; balance the fluxes, give a port a pressure, or leave vented air in the chamber",
          mesh->x[i].x, mesh->x[i].y, net[component], component >= mesh->n_drops ? " and trapped air" : "");
  }
  return TRUE;
}
