#include "species/sources.h"

#include "model/equations.h"
#include "model/formula.h"
#include "solver/vector.h"
#include "state/formulas.h"
#include "state/state.h"

#include <string.h>

static gboolean add_source(const Group *group, const Species *species, const Source *source, const HsState *state,
                           double dt, GError **error) {
  int n = support_n_nodes(&state->mesh->view, source->support);
  g_autofree double *values = g_new(double, n), *slopes = g_new(double, n);
  if (!hs_formula_at_nodes(source->formula, state, dt, n, values, error))
    return FALSE;
  vector_add(n, species->rates[source->support], source->factor, values);
  const double *at_start = dt > 0 && formula_uses(source->formula, FROM_TIME) ? NULL : values;
  for (const Link *link = group->links; link < group->links + group->n_links; link++) {
    if (link->row != species || link->support != source->support || !formula_uses(source->formula, link->column->field))
      continue;
    if (!formula_slopes(source->formula, state, link->column->field, n, at_start, slopes, error))
      return FALSE;
    vector_add(n, link->slopes, source->factor, slopes);
  }
  return TRUE;
}

gboolean sources_linearize(Group *group, const HsState *state, double dt, GError **error) {
  for (const Link *link = group->links; link < group->links + group->n_links; link++) {
    gsize size = support_n_nodes(&state->mesh->view, link->support) * sizeof(double);
    if (link->slopes)
      memset(link->slopes, 0, size);
    if (link->row == link->column && link->row->rates[link->support])
      memset(link->row->rates[link->support], 0, size);
  }
  for (const Species *species = group->species; species < group->species + group->n_species; species++)
    for (guint s = 0; s < species->equation->sources->len; s++)
      if (!add_source(group, species, &g_array_index(species->equation->sources, Source, s), state, dt, error))
        return FALSE;
  return TRUE;
}

static void add_link(const Group *group, const Link *link, int e, const HsCell *cell, double mass[][HS_CELL_NODES],
                     double *load) {
  int n = cell->n_nodes;
  const double *rates = link->row->rates[link->support];
  for (int a = 0; rates && link->row == link->column && a < n; a++)
    for (int b = 0; b < n; b++)
      load[link->row->first + cell->nodes[a]] += mass[a][b] * rates[cell->nodes[b]];
  if (!link->slopes)
    return;
  double block[HS_CELL_NODES][HS_CELL_NODES];
  for (int a = 0; a < n; a++)
    for (int b = 0; b < n; b++)
      block[a][b] = -mass[a][b] * link->slopes[cell->nodes[b]];
  hs_matrix_add(group->matrices[link->support], link->first_block + e, &block[0][0], HS_CELL_NODES);
}

/* Whether a link has sources to assemble on this support. Rim sources do not act on a field with a Dirichlet
 * condition. */
static gboolean is_active(const Link *link, Support support) {
  return link->support == support && link->row->rates[support] &&
         !(support == ON_RIM && link->row->equation->terms.rim_value);
}

void sources_assemble(const Group *group, const HsMesh *mesh, double factor, double *load) {
  const Link *end = group->links + group->n_links;
  for (Support support = 0; support < N_SUPPORTS; support++) {
    const Link *first = group->links;
    while (first < end && !is_active(first, support))
      first++;
    for (int e = 0; first < end && e < support_n_elements(mesh, support); e++) {
      Element element;
      const HsCell *cell = &element.cell;
      element_weights_at(&element, mesh, support, e);
      double mass[HS_CELL_NODES][HS_CELL_NODES] = {{0}};
      for (int k = 0; k < cell->n_points; k++)
        for (int a = 0; a < cell->n_nodes; a++)
          for (int b = 0; b < HS_CELL_NODES; b++)
            mass[a][b] += factor * cell->weight[k] * cell->basis[k][a] * cell->basis[k][b];
      for (const Link *link = first; link < end; link++)
        if (is_active(link, support))
          add_link(group, link, e, cell, mass, load);
    }
  }
}

void sources_update_rates(Group *group, const HsMesh *mesh, const double *change) {
  for (const Link *link = group->links; link < group->links + group->n_links; link++)
    for (int i = 0; link->slopes && i < support_n_nodes(mesh, link->support); i++)
      link->row->rates[link->support][i] += link->slopes[i] * change[link->column->first + i];
}
