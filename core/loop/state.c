#include "loop/state.h"

#include "fem/element.h"

#include <heleshaw/coupling.h>
#include <string.h>

static HsState *state_of_quality(const HsStudy *study, Mesh *mesh, double quality) {
  HsState *state = g_new(HsState, 1);
  *state = (HsState){study,
                     0,
                     mesh,
                     quality,
                     0,
                     g_new0(double *, study->fields->len),
                     g_new0(double, study->scalars->len + 1),
                     g_new0(HsVec2, mesh->view.n_drops + 1)};
  for (int f = 0; f < hs_state_n_fields(state); f++)
    state->fields[f] = g_new0(double, state_field_length(state, f));
  return state;
}

HsState *state_new(const HsStudy *study, Mesh *mesh) {
  return state_of_quality(study, mesh, hs_mesh_quality(&mesh->view, NULL));
}

/* All but the fields. */
static HsState *state_like(const HsState *state, Mesh *mesh, double quality) {
  HsState *like = state_of_quality(state->study, mesh, quality);
  like->time = state->time;
  like->area_error = state->area_error;
  memcpy(like->scalars, state->scalars, state->study->scalars->len * sizeof(double));
  memcpy(like->drop_velocity, state->drop_velocity, (mesh->view.n_drops + 1) * sizeof(HsVec2));
  return like;
}

HsState *state_copy(const HsState *state) {
  HsState *copy = state_like(state, mesh_copy(state->mesh), state->quality);
  for (int f = 0; f < hs_state_n_fields(state); f++)
    memcpy(copy->fields[f], state->fields[f], state_field_length(state, f) * sizeof(double));
  return copy;
}

void state_free(HsState *state) {
  for (int f = 0; f < hs_state_n_fields(state); f++)
    g_free(state->fields[f]);
  g_free(state->fields);
  g_free(state->scalars);
  g_free(state->drop_velocity);
  mesh_free(state->mesh);
  g_free(state);
}

HsState *state_initial(HsStudy *study, GError **error) {
  Mesh *mesh = outline_mesh(study->outline, study->rim, study->settings.mesh.grading, error);
  g_autoptr(HsState) state = mesh ? state_new(study, mesh) : NULL;
  HsVec2 place;
  if (!mesh || hs_mesh_quality(&mesh->view, &place) <= 0) {
    if (mesh)
      hs_fail(error, HS_ERROR_INPUT, "the cell at (%.6g, %.6g) is inverted", place.x, place.y);
    g_prefix_error(error, "cannot mesh the shape; raise mesh.boundary_nodes from %d, or smooth a traced outline: ",
                   study->rim->n_nodes);
    node_blame(node_nearest(study->root, "shape"), error);
    return NULL;
  }
  for (int i = 0; i < study->settings.couplings.length; i++) {
    const Instance *coupling = instance_at(study->settings.couplings, i);
    const HsCouplingOps *operations = coupling->plugin->operations;
    if (operations->start && !(operations->start(coupling->self, state, error) && state_check_finite(state, error))) {
      node_blame(coupling->node, error);
      return NULL;
    }
  }
  return g_steal_pointer(&state);
}

gboolean hs_study_check(HsStudy *study, GError **error) {
  g_autoptr(HsState) state = state_initial(study, error);
  return state != NULL;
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
    if (declared_at(state->study->fields, f)->in_series) {
      g_autofree double *masses = drop_integrals(from, state->fields[f]);
      restore_integrals(to, moved->fields[f], masses);
    }
  }
  return moved;
}

gboolean state_check_cells(HsState *state, const HsState *before, GError **error) {
  HsVec2 place;
  state->quality = hs_mesh_quality(&state->mesh->view, &place);
  return state->quality > before->quality / 5 ||
         hs_fail(error, HS_ERROR_STEP, "an element near (%.6g, %.6g) %s", place.x, place.y,
                 state->quality > 0 ? "collapses" : "inverts");
}

gboolean state_check_finite(const HsState *state, GError **error) {
  for (int f = 0; f < hs_state_n_fields(state); f++)
    for (gsize i = 0, n = state_field_length(state, f); i < n; i++)
      if (!(fabs(state->fields[f][i]) < 1e150))
        return hs_fail(error, HS_ERROR_STEP, "the field '%s' is not finite", hs_state_field_name(state, f));
  for (int s = 0; s < (int)state->study->scalars->len; s++)
    if (!isfinite(state->scalars[s]))
      return hs_fail(error, HS_ERROR_STEP, "the scalar '%s' is not finite",
                     declared_at(state->study->scalars, s)->name);
  return TRUE;
}

double hs_state_time(const HsState *state) { return state->time; }
const HsMesh *hs_state_mesh(const HsState *state) { return &state->mesh->view; }
int hs_state_n_fields(const HsState *state) { return (int)state->study->fields->len; }
int hs_state_find_field(const HsState *state, const char *name) { return find_declared(state->study->fields, name); }
const char *hs_state_field_name(const HsState *state, int field) {
  return declared_at(state->study->fields, field)->name;
}
int hs_state_field_components(const HsState *state, int field) {
  return declared_at(state->study->fields, field)->components;
}
const double *hs_state_field(const HsState *state, int field) { return state->fields[field]; }
double *hs_state_edit_field(HsState *state, int field) { return state->fields[field]; }
double hs_state_scalar(const HsState *state, int scalar) { return state->scalars[scalar]; }
void hs_state_set_scalar(HsState *state, int scalar, double value) { state->scalars[scalar] = value; }
HsVec2 hs_state_drop_velocity(const HsState *state, int drop) { return state->drop_velocity[drop]; }
