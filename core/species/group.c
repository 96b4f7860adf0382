#include "species/group.h"

#include "solver/matrix.h"
#include "solver/workspace.h"

static gboolean has_sources(const Equation *equation, Place place) {
  for (guint s = 0; s < equation->sources->len; s++)
    if (g_array_index(equation->sources, Source, s).place == place)
      return TRUE;
  return FALSE;
}

static double *nodal_array(HsWorkspace *workspace, const HsMesh *mesh, Place place) {
  return workspace_keep(workspace, g_new0(double, place_nodes(mesh, place)), g_free);
}

static void list_species(Group *group, HsWorkspace *workspace, const HsStudy *study, const HsMesh *mesh, int first) {
  group->species = workspace_keep(workspace, g_new0(Species, study->fields->len), g_free);
  for (int f = first; f < (int)study->fields->len; f++) {
    const Equation *equation = equation_of(study, f);
    if (!equation || equation->group != first)
      continue;
    Species *species = &group->species[group->n_species++];
    *species = (Species){
        .equation = equation, .field = f, .n_nodes = place_nodes(mesh, equation->place), .first = group->n_unknowns};
    for (Place place = 0; place < N_PLACES; place++)
      species->rates[place] = has_sources(equation, place) ? nodal_array(workspace, mesh, place) : NULL;
    group->n_unknowns += species->n_nodes;
  }
}

static void list_links(Group *group, HsWorkspace *workspace, const HsMesh *mesh, Place place) {
  int n_blocks = 0;
  for (int r = 0; r < group->n_species; r++) {
    const Species *row = &group->species[r];
    const Equation *equation = row->equation;
    gboolean acts = equation->place == place || row->rates[place] || equation->terms.rim_value ||
                    (place == ON_RIM && mesh->rim.walls);
    for (int turn = 0; acts && turn < group->n_species; turn++) {
      const Species *column = &group->species[(r + turn) % group->n_species];
      gboolean depends = equation_uses(equation, place, column->field);
      if (turn > 0 && !depends)
        continue;
      group->links[group->n_links++] = (Link){.row = row,
                                              .column = column,
                                              .place = place,
                                              .first_block = n_blocks,
                                              .slopes = depends ? nodal_array(workspace, mesh, place) : NULL};
      n_blocks += place_elements(mesh, place);
    }
  }
}

/* A node at which a field's value is given has no equation but that value, which the field's own link on the rim
 * holds. */
static gboolean has_row(const Link *link, const HsMesh *mesh, int node) {
  return !link->row->equation->terms.rim_value || node >= mesh->rim.n_nodes || !hs_rim_is_free(&mesh->rim, node) ||
         (link->place == ON_RIM && link->row == link->column);
}

static HsMatrix *make_matrix(const Group *group, HsWorkspace *workspace, const HsMesh *mesh, Place place) {
  g_autoptr(GArray) rows = g_array_new(FALSE, FALSE, sizeof(int)), columns = g_array_new(FALSE, FALSE, sizeof(int));
  int size = place_element_size(mesh, place);
  for (const Link *link = group->links; link < group->links + group->n_links; link++)
    for (int e = 0; link->place == place && e < place_elements(mesh, place); e++)
      for (int a = 0; a < size; a++) {
        int node = element_node(mesh, place, e, a);
        int row = has_row(link, mesh, node) ? link->row->first + node : -1, column = link->column->first + node;
        g_array_append_val(rows, row);
        g_array_append_val(columns, column);
      }
  return rows->len ? matrix_new_joining(workspace, group->n_unknowns, (int)rows->len / size, size,
                                        (const int *)rows->data, (const int *)columns->data)
                   : NULL;
}

Group *group_get(HsWorkspace *workspace, const HsStudy *study, const HsMesh *mesh, int field) {
  Group *group = (Group *)hs_workspace_cache(workspace, "hs.groups", study->fields->len * sizeof(Group)) + field;
  if (group->solver)
    return group;
  list_species(group, workspace, study, mesh, field);
  group->links = workspace_keep(workspace, g_new(Link, (gsize)N_PLACES * group->n_species * group->n_species), g_free);
  HsMatrix *terms[N_PLACES];
  int n_terms = 0;
  for (Place place = 0; place < N_PLACES; place++) {
    list_links(group, workspace, mesh, place);
    if ((group->matrices[place] = make_matrix(group, workspace, mesh, place)))
      terms[n_terms++] = group->matrices[place];
  }
  group->solver = hs_solver_new(workspace, n_terms, terms);
  return group;
}

const Link *group_own_link(const Group *group, const Species *species, Place place) {
  for (const Link *link = group->links; link < group->links + group->n_links; link++)
    if (link->row == species && link->place == place)
      return link;
  return NULL;
}
