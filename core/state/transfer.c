/* Carrying a state to another mesh. */
#include "fem/locate.h"
#include "state/state.h"

/* A quadratic, or any value extrapolated past the rim, can dip below its nodal values. Where that would spoil a field
 * that is nowhere negative, the new node takes the least value of its element. */
static void keep_positive(const HsMesh *from, Place place, const double *old, int n_nodes, const HsLocation *locations,
                          double *field) {
  for (int i = 0; i < from->n_nodes; i++)
    if (old[i] < 0)
      return;
  for (int i = 0; i < n_nodes; i++)
    if (field[i] <= 0) {
      field[i] = INFINITY;
      for (int a = 0; a < place_element_size(from, place); a++)
        field[i] = fmin(field[i], old[element_node(from, place, locations[i].cell, a)]);
    }
}

static void carry_field(const HsState *state, int f, const HsLocation *locations, HsState *moved) {
  const HsMesh *from = &state->mesh->view;
  Place place = state_field_place(state, f);
  int n_nodes = place_nodes(&moved->mesh->view, place);
  gsize components = hs_state_field_components(state, f);
  for (int i = 0; i < n_nodes; i++)
    for (gsize k = 0; k < components; k++)
      moved->fields[f][i * components + k] =
          location_value(from, place, &locations[i], state->fields[f] + k, components);
  if (f >= FIRST_DECLARED_FIELD)
    keep_positive(from, place, state->fields[f], n_nodes, locations, moved->fields[f]);
  if (declared_at(state->study->fields, f)->conserved) {
    g_autofree double *masses = state_masses(state, f);
    state_restore_masses(moved, f, masses);
  }
}

static gboolean carry_fields(const HsState *state, Place place, HsState *moved) {
  const HsMesh *to = &moved->mesh->view;
  g_autofree HsLocation *locations = NULL;
  for (int f = 0; f < hs_state_n_fields(state); f++) {
    if (state_field_place(state, f) != place)
      continue;
    if (!locations)
      place_locate(&state->mesh->view, place, place_nodes(to, place), to->x,
                   locations = g_new(HsLocation, to->n_nodes));
    for (int i = 0; i < place_nodes(to, place); i++)
      if (locations[i].cell < 0)
        return FALSE;
    carry_field(state, f, locations, moved);
  }
  return TRUE;
}

HsState *state_transfer(const HsState *state, Mesh *mesh, GError **error) {
  g_autoptr(HsState) moved = NULL;
  if (mesh->view.n_drops == state->mesh->view.n_drops)
    moved = state_like(state, mesh, hs_mesh_quality(&mesh->view, NULL));
  else
    mesh_free(mesh);
  if (moved && carry_fields(state, IN_BULK, moved) && carry_fields(state, ON_RIM, moved))
    return g_steal_pointer(&moved);
  hs_fail(error, HS_ERROR_FAILED, "the new mesh does not lie on the old one");
  return NULL;
}
