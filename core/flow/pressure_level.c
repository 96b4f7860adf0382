#include "flow/pressure_level.h"

static int last_member(const int *parent, int member) {
  while (parent[member] != member)
    member = parent[member];
  return member;
}

int *floating_components(const HsMesh *mesh) {
  const HsRim *rim = &mesh->rim;
  int n = mesh->n_drops + rim->n_air, anchor = n;
  g_autofree int *parent = g_new0(int, n + 1);
  for (int member = 0; member <= n; member++)
    parent[member] =
        member < mesh->n_drops || member == anchor || rim->trapped[member - mesh->n_drops] ? member : anchor;
  for (int i = 0; i < rim->n_nodes; i++) {
    if (rim->kind[i] != HS_RIM_FREE && rim->kind[i] != HS_RIM_PRESSURE_PORT)
      continue;
    int air = hs_rim_trapped_air(rim, i);
    int one = last_member(parent, mesh->drop[i]), other = last_member(parent, air < 0 ? anchor : mesh->n_drops + air);
    parent[MIN(one, other)] = MAX(one, other);
  }
  int *assemblies = g_new0(int, n);
  for (int member = 0; member < n; member++)
    assemblies[member] = last_member(parent, member) == anchor ? -1 : last_member(parent, member);
  return assemblies;
}

gboolean pressure_level_is_fixed(const HsMesh *mesh) {
  g_autofree int *assemblies = floating_components(mesh);
  for (int drop = 0; drop < mesh->n_drops; drop++)
    if (assemblies[drop] >= 0)
      return FALSE;
  return TRUE;
}

gboolean pressure_level_check_flux(const HsStep *step, GError **error) {
  if (pressure_level_is_fixed(step->mesh))
    return TRUE;
  const double rounding = 1e-9;
  const HsMesh *mesh = step->mesh;
  int n = mesh->n_drops + mesh->rim.n_air;
  g_autofree int *assemblies = floating_components(mesh);
  g_autofree double *net = g_new0(double, n), *gross = g_new0(double, n);
  for (int i = 0; i < mesh->n_nodes + mesh->rim.n_air; i++) {
    gboolean is_air = i >= mesh->n_nodes;
    int assembly = assemblies[is_air ? mesh->n_drops + i - mesh->n_nodes : mesh->drop[i]];
    double inflow = is_air ? step->forcing->air_inflow[i - mesh->n_nodes] : step->forcing->inflow[i];
    if (assembly >= 0) {
      net[assembly] += inflow;
      gross[assembly] += fabs(inflow);
    }
  }
  for (int i = 0; i < mesh->rim.n_nodes; i++) {
    int assembly = assemblies[mesh->drop[i]];
    if (assembly >= 0 && fabs(net[assembly]) > rounding * gross[assembly])
      return hs_fail(
          error, step->time > 0 ? HS_ERROR_FAILED : HS_ERROR_INPUT,
          "there is no solution: the fluid near (%.6g, %.6g) gets a net flux of %.6g from ports and sources, but it is "
          "closed in by walls%s; balance the fluxes, give a port a pressure, or leave vented air in the chamber",
          mesh->x[i].x, mesh->x[i].y, net[assembly], assembly >= mesh->n_drops ? " and trapped air" : "");
  }
  return TRUE;
}
