#include "species/group.h"

#include "model/equations.h"
#include "rim/rim.h"
#include "solver/matrix.h"
#include "solver/workspace.h"

static gboolean has_sources(const Equation *equation, Support support) {
  for (guint s = 0; s < equation->sources->len; s++)
    if (g_array_index(equation->sources, Source, s).support == support)
      return TRUE;
  return FALSE;
}

static double *nodal_array(HsWorkspace *workspace, const HsMesh *mesh, Support support) {
  return workspace_keep(workspace, g_new0(double, support_n_nodes(mesh, support)), g_free);
}

static void list_species(Group *group, HsWorkspace *workspace, const Model *model, const HsMesh *mesh, int first) {
  group->species = workspace_keep(workspace, g_new0(Species, model->fields->len), g_free);
  for (int f = first; f < (int)model->fields->len; f++) {
    const Equation *equation = equation_of(model, f);
    if (!equation || equation->group != first)
      continue;
    Species *species = &group->species[group->n_species++];
    *species = (Species){.equation = equation,
                         .field = f,
                         .n_nodes = support_n_nodes(mesh, equation->support),
                         .first = group->n_unknowns,
                         .has_node_terms = equation->terms.rim_value || rim_is_in_chamber(&mesh->rim)};
    for (Support support = 0; support < N_SUPPORTS; support++)
      if (has_sources(equation, support)) {
        species->rates[support] = nodal_array(workspace, mesh, support);
        species->loads[support] = nodal_array(workspace, mesh, support);
      }
    group->n_unknowns += species->n_nodes;
  }
}

static void list_links(Group *group, HsWorkspace *workspace, const HsMesh *mesh, Support support) {
  int n_blocks = 0;
  for (int r = 0; r < group->n_species; r++) {
    const Species *row = &group->species[r];
    const Equation *equation = row->equation;
    gboolean acts = equation->support == support || row->rates[support] || equation->terms.rim_value ||
                    (support == ON_RIM && row->has_node_terms);
    for (int offset = 0; acts && offset < group->n_species; offset++) {
      const Species *column = &group->species[(r + offset) % group->n_species];
      gboolean depends = equation_uses(equation, support, column->field);
      if (offset > 0 && !depends)
        continue;
      GArray *blocks =
          workspace_keep(workspace, g_array_new(FALSE, TRUE, sizeof(double)), (GDestroyNotify)g_array_unref);
      group->links[group->n_links++] = (Link){.row = row,
                                              .blocks = blocks,
                                              .column = column,
                                              .support = support,
                                              .first_block = n_blocks,
                                              .slopes = depends ? nodal_array(workspace, mesh, support) : NULL};
      n_blocks += support_n_elements(mesh, support);
    }
  }
}

/* Whether a link contributes to the equation of a node. At a node with a Dirichlet condition, the only equation is that
 * condition, which is stored in the field's link to itself on the rim. */
static gboolean has_row(const Link *link, const HsMesh *mesh, int node) {
  return !link->row->equation->terms.rim_value || node >= mesh->rim.n_nodes || !hs_rim_is_free(&mesh->rim, node) ||
         (link->support == ON_RIM && link->row == link->column);
}

static HsMatrix *make_matrix(const Group *group, HsWorkspace *workspace, const HsMesh *mesh, Support support) {
  g_autoptr(GArray) rows = g_array_new(FALSE, FALSE, sizeof(int)), columns = g_array_new(FALSE, FALSE, sizeof(int));
  int size = support_element_size(mesh, support);
  for (const Link *link = group->links; link < group->links + group->n_links; link++)
    for (int e = 0; link->support == support && e < support_n_elements(mesh, support); e++)
      for (int a = 0; a < size; a++) {
        int node = element_node(mesh, support, e, a);
        int row = has_row(link, mesh, node) ? link->row->first + node : -1, column = link->column->first + node;
        g_array_append_val(rows, row);
        g_array_append_val(columns, column);
      }
  if (rows->len == 0)
    return NULL;
  HsMatrix *matrix = matrix_new_joining(workspace, group->n_unknowns, (int)rows->len / size, size,
                                        (const int *)rows->data, (const int *)columns->data);
  for (const Species *species = group->species; species < group->species + group->n_species; species++)
    if (support == IN_BULK && species->equation->support == IN_BULK)
      matrix_note_cells(matrix, mesh, species->first);
  return matrix;
}

Group *group_get(HsWorkspace *workspace, const Model *model, const HsMesh *mesh, int field) {
  Group *group = (Group *)hs_workspace_cache(workspace, "hs.groups", model->fields->len * sizeof(Group)) + field;
  if (group->solver)
    return group;
  list_species(group, workspace, model, mesh, field);
  group->links =
      workspace_keep(workspace, g_new(Link, (gsize)N_SUPPORTS * group->n_species * group->n_species), g_free);
  HsMatrix *terms[N_SUPPORTS];
  int n_terms = 0;
  for (Support support = 0; support < N_SUPPORTS; support++) {
    list_links(group, workspace, mesh, support);
    if ((group->matrices[support] = make_matrix(group, workspace, mesh, support)))
      terms[n_terms++] = group->matrices[support];
  }
  group->solver = hs_solver_new(workspace, n_terms, terms);
  return group;
}

const Link *group_own_link(const Group *group, const Species *species, Support support) {
  for (const Link *link = group->links; link < group->links + group->n_links; link++)
    if (link->row == species && link->support == support)
      return link;
  return NULL;
}
