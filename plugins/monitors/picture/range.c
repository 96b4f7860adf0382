#include "colours.h"

Range range_without_rounding(Range range) {
  double span = range.high - range.low, middle = range.low <= range.high ? range.low + span / 2 : 0;
  return isnormal(span) && span > ROUNDING * fabs(middle) ? range : (Range){middle, middle};
}

double *nodal_field_values(int n_nodes, int n_components, const double *field) {
  double *values = g_new0(double, n_nodes);
  for (gsize i = 0; i < (gsize)n_nodes; i++)
    values[i] = n_components == 1 ? field[i] : hypot(field[i * n_components], field[i * n_components + 1]);
  return values;
}

Range nodal_field_range(const NodalField *nodal) {
  const HsMesh *mesh = nodal->mesh;
  Range range = NO_RANGE;
  for (int i = 0; i < (nodal->is_on_rim ? mesh->rim.n_nodes : mesh->n_nodes); i++)
    if (!nodal->is_on_rim || hs_rim_is_free(&mesh->rim, i))
      range = range_joined(range, (Range){nodal->values[i], nodal->values[i]});
  return range_without_rounding(range);
}

static gboolean is_uniform_in_each_drop(const HsMesh *mesh, const double *values) {
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *nodes = hs_mesh_cell(mesh, c);
    for (int k = 1; k < mesh->nodes_per_cell; k++)
      if (fabs(values[nodes[k]] - values[nodes[0]]) > ROUNDING * fabs(values[nodes[0]]))
        return FALSE;
  }
  return TRUE;
}

gboolean is_at_rest(const HsMesh *mesh, const double *pressure, double time, double top_speed) {
  return time > 0 ? top_speed * time < ROUNDING * sqrt(hs_rim_area(&mesh->rim) / G_PI)
                  : is_uniform_in_each_drop(mesh, pressure);
}
