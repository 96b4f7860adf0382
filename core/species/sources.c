#include "species/sources.h"

#include "element/element.h"
#include "model/equations.h"
#include "model/formula.h"
#include "quadrature/loads.h"
#include "solver/vector.h"
#include "state/formulas.h"
#include "state/state.h"

#include <string.h>

static gboolean feeds(const Source *source, const Species *species, const Link *link) {
  return link->row == species && link->support == source->support && formula_uses(source->formula, link->column->field);
}

static gboolean integrate_source(const Group *group, const Species *species, const Source *source, SourceSite site,
                                 GError **error) {
  const HsMesh *mesh = &site.mesh->view;
  int size = support_element_size(mesh, source->support);
  g_autofree LoadSlopes *slopes = g_new(LoadSlopes, group->n_species);
  LoadRequest request = {.formula = source->formula,
                         .support = source->support,
                         .factor = source->factor,
                         .dt = site.dt,
                         .slopes = slopes,
                         .log = site.log};
  for (const Link *link = group->links; link < group->links + group->n_links; link++)
    if (feeds(source, species, link)) {
      g_array_set_size(link->blocks, support_n_elements(mesh, source->support) * size * size);
      slopes[request.n_slopes++] = (LoadSlopes){.field = link->column->field, .blocks = (double *)link->blocks->data};
    }
  HsState on_mesh = *site.state;
  on_mesh.mesh = site.mesh;
  return formula_scan_for_pulse(source->formula, site.state, site.dt, support_n_nodes(mesh, source->support), error) &&
         formula_add_loads(&request, &on_mesh, species->loads[source->support], error);
}

static gboolean interpolate_source(const Group *group, const Species *species, const Source *source, SourceSite site,
                                   GError **error) {
  const HsState *state = site.state;
  double dt = site.dt;
  int n = support_n_nodes(&state->mesh->view, source->support);
  g_autofree double *values = g_new(double, n), *slopes = g_new(double, n);
  if (!hs_formula_at_nodes(source->formula, state, dt, n, values, error))
    return FALSE;
  vector_add(n, species->rates[source->support], source->factor, values);
  const double *at_start = dt > 0 && formula_varies_in_time(source->formula) ? NULL : values;
  for (const Link *link = group->links; link < group->links + group->n_links; link++) {
    if (!feeds(source, species, link))
      continue;
    if (!formula_slopes(source->formula, state, link->column->field, n, at_start, slopes, error))
      return FALSE;
    vector_add(n, link->slopes, source->factor, slopes);
  }
  return TRUE;
}

gboolean sources_can_be_interpolated(const Group *group, const HsState *state) {
  for (const Species *species = group->species; species < group->species + group->n_species; species++)
    for (guint s = 0; s < species->equation->sources->len; s++) {
      const Source *source = &g_array_index(species->equation->sources, Source, s);
      if (!formula_can_be_interpolated(source->formula, state, source->support))
        return FALSE;
    }
  return TRUE;
}

gboolean sources_linearize(Group *group, SourceSite site, GError **error) {
  for (const Link *link = group->links; link < group->links + group->n_links; link++) {
    gsize size = support_n_nodes(&site.mesh->view, link->support) * sizeof(double);
    g_array_set_size(link->blocks, 0);
    if (link->slopes)
      memset(link->slopes, 0, size);
    if (link->row == link->column && link->row->rates[link->support]) {
      memset(link->row->rates[link->support], 0, size);
      memset(link->row->loads[link->support], 0, size);
    }
  }
  for (const Species *species = group->species; species < group->species + group->n_species; species++)
    for (guint s = 0; s < species->equation->sources->len; s++) {
      const Source *source = &g_array_index(species->equation->sources, Source, s);
      gboolean is_nodal = site.is_guess || formula_can_be_interpolated(source->formula, site.state, source->support);
      if (!(is_nodal ? interpolate_source : integrate_source)(group, species, source, site, error))
        return FALSE;
    }
  return TRUE;
}

/* Row a of the block of element e, whose size is n. */
static const double *block_row(const Link *link, int e, int n, int a) {
  return &g_array_index(link->blocks, double, ((gsize)e * n + a) * n);
}

/* `mass` is the element's mass matrix times the factor. */
static void add_link(const Group *group, const Link *link, int e, const Element *element, double factor,
                     const ElementMatrix *mass, double *load) {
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
  for (int a = 0; link->blocks->len && a < element->n_nodes; a++)
    vector_add(element->n_nodes, block.entries + (gsize)a * mass->stride, -factor,
               block_row(link, e, element->n_nodes, a));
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
      element_set_mass(&element, factor, &mass);
      for (const Link *link = first; link < end; link++)
        if (is_active(link, support))
          add_link(group, link, e, &element, factor, &mass, load);
    }
    for (const Link *link = first; link < end; link++)
      if (is_active(link, support) && link->row == link->column)
        vector_add(support_n_nodes(mesh, support), load + link->row->first, factor, link->row->loads[support]);
  }
}

void sources_update_rates(Group *group, const HsMesh *mesh, const double *change) {
  for (const Link *link = group->links; link < group->links + group->n_links; link++) {
    Support support = link->support;
    const double *own_change = change + link->column->first;
    for (int i = 0; link->slopes && i < support_n_nodes(mesh, support); i++)
      link->row->rates[support][i] += link->slopes[i] * own_change[i];
    int n = support_element_size(mesh, support);
    for (int e = 0; link->blocks->len && e < support_n_elements(mesh, support); e++)
      for (int a = 0; a < n; a++)
        for (int b = 0; b < n; b++)
          link->row->loads[support][element_node(mesh, support, e, a)] +=
              block_row(link, e, n, a)[b] * own_change[element_node(mesh, support, e, b)];
  }
}
