#include "species/sources.h"

#include "element/element.h"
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

static void add_link(const Group *group, const Link *link, int e, const Element *element, const ElementMatrix *mass,
                     double *load) {
  if (link->row == link->column)
    element_apply(element, mass, 1, link->row->rates[link->support], load + link->row->first);
  if (!link->slopes)
    return;
  double minus_slopes[MAX_NODES_PADDED];
  for (int b = 0; b < element->n_nodes; b++)
    minus_slopes[b] = -link->slopes[element->nodes[b]];
  ElementMatrix block;
  for (int a = 0; a < element->n_nodes; a++)
    for (int b = 0; b < element->n_nodes; b++)
      block.entries[a * mass->stride + b] = mass->entries[a * mass->stride + b] * minus_slopes[b];
  hs_matrix_add(group->matrices[link->support], link->first_block + e, block.entries, mass->stride);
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
      element_at(&element, mesh, support, e);
      ElementMatrix mass;
      element_matrix_clear(&mass, &element);
      element_add_mass(&element, factor, &mass);
      for (const Link *link = first; link < end; link++)
        if (is_active(link, support))
          add_link(group, link, e, &element, &mass, load);
    }
  }
}

void sources_update_rates(Group *group, const HsMesh *mesh, const double *change) {
  for (const Link *link = group->links; link < group->links + group->n_links; link++)
    for (int i = 0; link->slopes && i < support_n_nodes(mesh, link->support); i++)
      link->row->rates[link->support][i] += link->slopes[i] * change[link->column->first + i];
}
