#include "state/state.h"

#include "chamber/channel.h"
#include "config/configuration.h"
#include "fem/integrals.h"
#include "model/gap.h"
#include "rim/rim.h"

#include <heleshaw/coupling.h>
#include <string.h>

/* A cell has collapsed if its quality falls by this factor in one step. */
static const double COLLAPSE_FACTOR = 5;
/* A value beyond this counts as not finite, since its square would overflow. */
static const double LARGEST_VALUE = 1e150;

static HsState *state_of_quality(const Model *model, Mesh *mesh, double quality, double *peaks) {
  HsState *state = g_new(HsState, 1);
  *state = (HsState){.model = model,
                     .mesh = mesh,
                     .quality = quality,
                     .peaks = peaks,
                     .fields = g_new0(double *, model->fields->len),
                     .scalars = g_new0(double, model->scalars->len + 1),
                     .drop_velocity = g_new0(HsVec2, mesh->view.n_drops + 1),
                     .drop_numbers = g_new(int, mesh->view.n_drops)};
  for (int d = 0; d < mesh->view.n_drops; d++)
    state->drop_numbers[d] = d;
  for (int f = 0; f < hs_state_n_fields(state); f++)
    state->fields[f] = g_new0(double, state_field_length(state, f));
  return state;
}

HsState *state_new(const Model *model, Mesh *mesh) {
  return state_of_quality(model, mesh, hs_mesh_quality(&mesh->view, NULL),
                          g_atomic_rc_box_alloc0(model->fields->len * sizeof(double)));
}

HsState *state_like(const HsState *state, Mesh *mesh, double quality) {
  HsState *like = state_of_quality(state->model, mesh, quality, g_atomic_rc_box_acquire(state->peaks));
  like->time = state->time;
  like->area_error = state->area_error;
  memcpy(like->scalars, state->scalars, state->model->scalars->len * sizeof(double));
  if (mesh->view.n_drops != state->mesh->view.n_drops)
    return like;
  memcpy(like->drop_numbers, state->drop_numbers, mesh->view.n_drops * sizeof(int));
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
  g_free(state->drop_numbers);
  g_atomic_rc_box_release(state->peaks);
  mesh_free(state->mesh);
  g_free(state);
}

static double largest_magnitude(const HsState *state, int field) {
  double largest = 0;
  for (int i = 0; i < state->mesh->view.n_nodes; i++)
    largest = fmax(largest, fabs(state->fields[field][i]));
  return largest;
}

static void apply_gap(const HsState *state, int field, gboolean divides, double *values) {
  const Declaration *declared = declaration_at(state->model->fields, field);
  g_autoptr(GapProfile) gap =
      declared->conserved && declared->support == IN_BULK ? gap_profile_new(state->model, state->time) : NULL;
  for (int i = 0; gap && i < state->mesh->view.n_nodes; i++) {
    double here = gap->at(gap, state->mesh->x[i]);
    values[i] = divides ? values[i] / here : values[i] * here;
  }
}

double *state_field_over_gap(const HsState *state, int field) {
  double *values = g_memdup2(state->fields[field], state_field_length(state, field) * sizeof(double));
  apply_gap(state, field, TRUE, values);
  return values;
}

void state_multiply_by_gap(HsState *state, int field) { apply_gap(state, field, FALSE, state->fields[field]); }

double state_field_scale(const HsState *state, int field) {
  return state->peaks[field] > 0 ? state->peaks[field] : largest_magnitude(state, field);
}

double state_largest_speed(const HsState *state) {
  double square = 0;
  for (int i = 0; i < state->mesh->view.n_nodes; i++)
    square = MAX(square, hs_dot(state_velocity(state)[i], state_velocity(state)[i]));
  return sqrt(square);
}

void state_raise_peaks(const HsState *state) {
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++)
    state->peaks[f] = fmax(state->peaks[f], largest_magnitude(state, f));
}

void state_measure_scalars(HsState *state) {
  for (int c = 0; c < state->model->couplings.length; c++) {
    const Instance *coupling = instance_at(state->model->couplings, c);
    const HsCouplingOps *operations = coupling->plugin->operations;
    if (operations->measure)
      operations->measure(coupling->self, state);
  }
}

void state_measure(HsState *state) {
  state_raise_peaks(state);
  state_measure_scalars(state);
}

gboolean state_check_cells(HsState *state, const HsState *before, GError **error) {
  HsVec2 place;
  state->quality = hs_mesh_quality(&state->mesh->view, &place);
  return state->quality > before->quality / COLLAPSE_FACTOR ||
         hs_fail(error, HS_ERROR_STEP, "an element near (%.6g, %.6g) %s", place.x, place.y,
                 state->quality > 0 ? "collapses" : "inverts");
}

gboolean state_check_finite(const HsState *state, GError **error) {
  for (int f = 0; f < hs_state_n_fields(state); f++)
    for (gsize i = 0, n = state_field_length(state, f); i < n; i++)
      if (!(fabs(state->fields[f][i]) < LARGEST_VALUE)) {
        HsVec2 x = state->mesh->x[i / hs_state_field_components(state, f)];
        return hs_fail(error, HS_ERROR_STEP, "the field '%s' is not finite at (%.6g, %.6g)",
                       hs_state_field_name(state, f), x.x, x.y);
      }
  for (int s = 0; s < (int)state->model->scalars->len; s++)
    if (!isfinite(state->scalars[s]))
      return hs_fail(error, HS_ERROR_STEP, "the scalar '%s' is not finite",
                     declaration_at(state->model->scalars, s)->name);
  return TRUE;
}

double *state_masses(const HsState *state, int field) {
  Support support = state_field_support(state, field);
  g_autofree double *volumes = node_volumes(&state->mesh->view, support);
  return region_integrals(&state->mesh->view, support, volumes, state->fields[field]);
}

void state_restore_masses(HsState *state, int field, const double *masses) {
  Support support = state_field_support(state, field);
  g_autofree double *volumes = node_volumes(&state->mesh->view, support);
  restore_integrals(&state->mesh->view, support, volumes, state->fields[field], masses);
}

double hs_state_time(const HsState *state) { return state->time; }
const HsMesh *hs_state_mesh(const HsState *state) { return &state->mesh->view; }
HsMesh hs_state_frame_mesh(const HsState *state) { return mesh_frame_view(state->mesh); }
int hs_state_n_fields(const HsState *state) { return (int)state->model->fields->len; }
int hs_state_find_field(const HsState *state, const char *name) { return find_declaration(state->model->fields, name); }
const char *hs_state_field_name(const HsState *state, int field) {
  return declaration_at(state->model->fields, field)->name;
}
int hs_state_field_components(const HsState *state, int field) {
  return declaration_at(state->model->fields, field)->components;
}
gboolean hs_state_field_is_on_rim(const HsState *state, int field) {
  return state_field_support(state, field) == ON_RIM;
}
const double *hs_state_field(const HsState *state, int field) { return state->fields[field]; }
double *hs_state_edit_field(HsState *state, int field) { return state->fields[field]; }
double hs_state_scalar(const HsState *state, int scalar) { return state->scalars[scalar]; }
void hs_state_set_scalar(HsState *state, int scalar, double value) { state->scalars[scalar] = value; }
HsVec2 hs_state_drop_velocity(const HsState *state, int drop) { return state->drop_velocity[drop]; }
int hs_state_drop_number(const HsState *state, int drop) { return state->drop_numbers[drop]; }

HsState *state_start(const Model *model, Mesh *mesh, GError **error) {
  g_autoptr(HsState) state = state_new(model, mesh);
  for (int i = 0; i < model->couplings.length; i++) {
    const Instance *coupling = instance_at(model->couplings, i);
    const HsCouplingOps *operations = coupling->plugin->operations;
    if (operations->start && !(operations->start(coupling->self, state, error) && state_check_finite(state, error))) {
      node_prefix_error(coupling->node, error);
      return NULL;
    }
  }
  return g_steal_pointer(&state);
}

void state_archive(HsState *state, Archive *archive) {
  const HsMesh *mesh = &state->mesh->view;
  archive_real(archive, "time", &state->time, REQUIRED_KEY);
  archive_real(archive, "area_error", &state->area_error, REQUIRED_KEY);
  archive_reals(archive, "positions", state->mesh->x, 2 * (gsize)mesh->n_nodes, REQUIRED_KEY);
  archive_reals(archive, "drop_velocity", state->drop_velocity, 2 * (gsize)(mesh->n_drops + 1), REQUIRED_KEY);
  archive_ints(archive, "drop_numbers", state->drop_numbers, mesh->n_drops, OPTIONAL_KEY);
  archive_reals(archive, "field_peaks", state->peaks, state->model->fields->len, REQUIRED_KEY);
  archive_reals(archive, "scalars", state->scalars, state->model->scalars->len, REQUIRED_KEY);
  for (int f = 0; f < hs_state_n_fields(state); f++) {
    g_autofree char *key = g_strconcat("field.", hs_state_field_name(state, f), NULL);
    archive_reals(archive, key, state->fields[f], state_field_length(state, f), REQUIRED_KEY);
  }
  Channel channel = rim_chamber(&mesh->rim)->channel;
  if (chamber_follows(rim_chamber(&mesh->rim))) {
    archive_real(archive, "channel.travel", &channel.travel, REQUIRED_KEY);
    archive_require(archive, channel_is_sound(&channel));
  }
  if (archive_is_loading(archive)) {
    if (archive_is_whole(archive))
      mesh_set_travel(state->mesh, channel.travel);
    mesh_forget_geometry(state->mesh);
    state->quality = hs_mesh_quality(mesh, NULL);
    archive_require(archive, state->time >= 0 && state->quality > 0);
  }
}
