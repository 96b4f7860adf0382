#include "state/survey.h"

/* Necks and gaps are measured up to this many node spacings. */
static const double REACH = 16;

typedef struct {
  HsIndicators view;
  int n_fields;
} Survey;

/* The pressure's size is its range, since its mean has no effect. Any other field's is its largest value. */
static double size_of_field(const HsState *state, int field) {
  double least = INFINITY, most = -INFINITY;
  for (int i = 0; i < state->mesh->view.n_nodes; i++) {
    least = MIN(least, state->fields[field][i]);
    most = MAX(most, state->fields[field][i]);
  }
  if (field == HS_FIELD_PRESSURE)
    return fmax(most - least, state->study->settings.physics.surface_tension / rim_radius(state_rim(state)));
  return fmax(most, -least);
}

static double *relative_errors(const HsState *state, int field) {
  const HsMesh *mesh = &state->mesh->view;
  double *errors = g_new(double, mesh->n_cells), size = size_of_field(state, field);
  hs_field_error(mesh, state->fields[field], errors);
  for (int c = 0; c < mesh->n_cells; c++)
    errors[c] = size > 0 ? errors[c] / size : 0;
  return errors;
}

/* Before the first step, the mesh is taken to move with the flow. */
static double *peclet_numbers(const HsState *state, const HsState *before, const Declared *field, const double *sizes) {
  const HsMesh *mesh = &state->mesh->view;
  const HsVec2 *flow = (const HsVec2 *)state->fields[HS_FIELD_VELOCITY];
  double *peclet = g_new(double, mesh->n_cells);
  for (int c = 0; c < mesh->n_cells; c++) {
    HsVec2 drift = {0, 0};
    for (int a = 0; a < 3; a++) {
      int i = hs_mesh_cell(mesh, c)[a];
      HsVec2 own =
          before ? hs_scale(1 / (state->time - before->time), hs_sub(mesh->x[i], before->mesh->x[i])) : flow[i];
      drift = hs_add_scaled(drift, 1.0 / 3, hs_sub(hs_scale(field->carried, flow[i]), own));
    }
    peclet[c] = hs_norm(drift) > 0 ? hs_norm(drift) * sizes[c] / mesh->order / (2 * field->diffusivity) : 0;
  }
  return peclet;
}

gboolean is_narrowest(const HsRim *rim, const double *widths, int node) {
  double before = widths[rim->previous[node]], after = widths[rim->next[node]];
  return widths[node] <= fmin(before, after) && isfinite(before + after);
}

double survey_narrowest_neck(const HsRim *rim, const HsIndicators *indicators, int *node) {
  double width = INFINITY;
  for (int i = 0; i < rim->n_nodes; i++)
    if (indicators->neck[i] < width && is_narrowest(rim, indicators->neck, i))
      width = indicators->neck[ *node = i];
  return width;
}

HsIndicators *survey_state(const HsState *state, const HsState *before) {
  const HsMesh *mesh = &state->mesh->view;
  int n_rim = mesh->rim.n_nodes, n_fields = hs_state_n_fields(state);
  HsIndicators view = {.rim_error = g_new(double, n_rim),
                       .capillary_length = g_new(double, n_rim),
                       .neck = g_new(double, n_rim),
                       .gap = g_new(double, n_rim),
                       .cell_size = g_new(double, mesh->n_cells),
                       .fields = g_new0(HsFieldIndicators, n_fields)};
  hs_rim_error(&mesh->rim, view.rim_error);
  rim_necks_and_gaps(&mesh->rim, REACH, view.neck, view.gap);
  hs_cell_sizes(mesh, view.cell_size);
  /* Tension alone makes no wave grow. */
  if (state->study->settings.couplings.length == 0)
    for (int i = 0; i < n_rim; i++)
      view.capillary_length[i] = INFINITY;
  else
    hs_capillary_lengths(mesh, state->fields[HS_FIELD_PRESSURE], state->study->settings.physics.surface_tension,
                         view.capillary_length);
  for (int f = 0; f < n_fields; f++) {
    const Declared *field = declared_at(state->study->fields, f);
    view.fields[f] =
        (HsFieldIndicators){.error = field->components == 1 ? relative_errors(state, f) : NULL,
                            .peclet = field->transported ? peclet_numbers(state, before, field, view.cell_size) : NULL,
                            .diffusivity = field->transported ? field->diffusivity : NAN};
  }
  return g_memdup2(&(Survey){.view = view, .n_fields = n_fields}, sizeof(Survey));
}

void survey_free(HsIndicators *indicators) {
  for (int f = 0; f < ((Survey *)indicators)->n_fields; f++) {
    g_free(indicators->fields[f].error);
    g_free(indicators->fields[f].peclet);
  }
  g_free(indicators->fields);
  g_free(indicators->cell_size);
  g_free(indicators->gap);
  g_free(indicators->neck);
  g_free(indicators->capillary_length);
  g_free(indicators->rim_error);
  g_free(indicators);
}
