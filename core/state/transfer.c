/* Carrying a state to another mesh. */
#include "fem/integrals.h"
#include "state/state.h"

/* A quadratic, or any value extrapolated past the rim, can dip below its nodal values. Where that would spoil a field
 * that is nowhere negative, the new node takes the least value of its cell. */
static void keep_positive(const HsMesh *from, const double *old, int n_nodes, const HsLocation *locations,
                          double *field) {
  for (int i = 0; i < from->n_nodes; i++)
    if (old[i] < 0)
      return;
  for (int i = 0; i < n_nodes; i++)
    if (field[i] <= 0) {
      field[i] = INFINITY;
      for (int a = 0; a < from->nodes_per_cell; a++)
        field[i] = fmin(field[i], old[hs_mesh_cell(from, locations[i].cell)[a]]);
    }
}

HsState *state_transfer(const HsState *state, Mesh *mesh, GError **error) {
  g_autoptr(Mesh) owned = mesh;
  const HsMesh *from = &state->mesh->view, *to = &mesh->view;
  g_autofree HsLocation *locations = g_new(HsLocation, to->n_nodes);
  hs_mesh_locate(from, to->n_nodes, to->x, locations);
  gboolean covered = from->n_drops == to->n_drops;
  for (int i = 0; i < to->n_nodes; i++)
    covered = covered && locations[i].cell >= 0;
  if (!covered) {
    hs_fail(error, HS_ERROR_FAILED, "the new mesh does not lie on the old one");
    return NULL;
  }
  HsState *moved = state_like(state, g_steal_pointer(&owned), hs_mesh_quality(to, NULL));
  for (int f = 0; f < hs_state_n_fields(state); f++) {
    gsize components = hs_state_field_components(state, f);
    for (int i = 0; i < to->n_nodes; i++)
      for (int a = 0; a < from->nodes_per_cell; a++)
        for (gsize k = 0; k < components; k++)
          moved->fields[f][i * components + k] +=
              locations[i].basis[a] * state->fields[f][hs_mesh_cell(from, locations[i].cell)[a] * components + k];
    if (f >= FIRST_DECLARED_FIELD)
      keep_positive(from, state->fields[f], to->n_nodes, locations, moved->fields[f]);
    if (declared_at(state->study->fields, f)->conserved) {
      g_autofree double *masses = drop_integrals(from, state->fields[f]);
      restore_integrals(to, moved->fields[f], masses);
    }
  }
  return moved;
}
