#include "results/shown.h"

#include "model/gap.h"

ShownState *shown_state_new(const HsState *state) {
  const HsMesh *mesh = &state->mesh->view;
  const GArray *fields = state->model->fields;
  ShownState *shown = g_new(ShownState, 1);
  *shown = (ShownState){.state = *state, .model = *state->model};
  shown->state.model = &shown->model;
  shown->model.fields = g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(Declaration)), fields->data, fields->len);
  shown->state.fields = g_new0(double *, fields->len + 1);
  for (guint f = 0; f < fields->len; f++)
    shown->state.fields[f] = state->fields[f];
  if (model_shows_gap(state->model)) {
    g_array_append_vals(shown->model.fields, &(Declaration){.name = GAP_FIELD, .components = 1}, 1);
    shown->state.fields[fields->len] = shown->gaps = g_new0(double, mesh->n_nodes);
    for (int i = 0; i < mesh->n_nodes; i++)
      shown->gaps[i] = gap_at(state->model, mesh->x[i], state->time);
  }
  return shown;
}

void shown_state_free(ShownState *shown) {
  g_free(shown->gaps);
  g_free(shown->state.fields);
  g_array_unref(shown->model.fields);
  g_free(shown);
}
