#include "adaptation/indicators.h"

#include "element/cell.h"
#include "element/element.h"
#include "flow/laws.h"
#include "flow/uptake.h"
#include "model/equations.h"
#include "model/formula.h"
#include "quadrature/drift.h"
#include "quadrature/gap_samples.h"
#include "rim/rim.h"
#include "state/state.h"

/* Necks and air gaps are measured up to a width of this many node spacings. */
static const double MEASURED_SPACINGS = 16;

/* The public indicators, with the count that is needed to free them. */
typedef struct {
  HsIndicators view;
  int n_fields;
} OwnedIndicators;

/* A pressure is only noise if it drives less than this fraction of the flow, as in a drop that a uniform force
 * carries. */
static const double NEGLIGIBLE_PRESSURE = 1e-3;

/* The pressure's size is its range, since its mean has no effect. Any other field's is its largest value. */
static double size_of_field(const HsState *state, int field) {
  double least = INFINITY, most = -INFINITY;
  for (int i = 0; i < state->mesh->view.n_nodes; i++) {
    least = MIN(least, state->fields[field][i]);
    most = MAX(most, state->fields[field][i]);
  }
  if (field != HS_FIELD_PRESSURE)
    return fmax(most, -least);
  const Model *model = state->model;
  double radius = hs_rim_radius(state_rim(state)), speed = hs_norm(*(const HsVec2 *)state->fields[HS_FIELD_VELOCITY]);
  return fmax(most - least,
              fmax(model->surface_tension / radius, NEGLIGIBLE_PRESSURE * speed * radius / model->mobility));
}

static double *relative_errors(const HsMesh *mesh, Support support, const double *values, double size) {
  double *errors = g_new(double, support_n_elements(mesh, support));
  if (support == ON_RIM)
    hs_rim_field_error(&mesh->rim, values, errors);
  else
    hs_field_error(mesh, values, errors);
  for (int e = 0; e < support_n_elements(mesh, support); e++)
    errors[e] = size > 0 ? errors[e] / size : 0;
  return errors;
}

/* The velocity at which the flow carries a field, relative to a mesh node. Before the first step, the mesh is taken to
 * move with the flow. */
static HsVec2 relative_velocity(const HsState *state, const HsState *before, const Equation *equation, int node) {
  HsVec2 flow = ((const HsVec2 *)state->fields[HS_FIELD_VELOCITY])[node];
  HsVec2 mesh_velocity =
      before ? hs_scale(1 / (state->time - before->time), hs_sub(state->mesh->x[node], before->mesh->x[node])) : flow;
  return equation->terms.steady ? hs_vec2(0, 0) : hs_sub(hs_scale(equation->terms.carried, flow), mesh_velocity);
}

/* The mean velocity of a field relative to the mesh in each element, including its drift. */
static HsVec2 *relative_velocities(const HsState *state, const HsState *before, const Equation *equation) {
  const HsMesh *mesh = &state->mesh->view;
  Support support = equation->support;
  int n = support_element_size(mesh, support), n_points = support_n_points(mesh, support);
  g_autofree HsVec2 *drifts = equation->drifts->len ? drift_velocities(equation, state, NULL) : NULL;
  HsVec2 *velocities = g_new0(HsVec2, support_n_elements(mesh, support));
  for (int e = 0; e < support_n_elements(mesh, support); e++) {
    for (int a = 0; a < n; a++)
      velocities[e] = hs_add_scaled(velocities[e], 1.0 / n,
                                    relative_velocity(state, before, equation, element_node(mesh, support, e, a)));
    for (int k = 0; drifts && k < n_points; k++)
      velocities[e] = hs_add_scaled(velocities[e], 1.0 / n_points, drifts[(gsize)e * n_points + k]);
  }
  return velocities;
}

/* A field is large where it is above this fraction of its size. */
static const double LARGE_VALUE = 0.5;

/* Finds the rim node at which the field's boundary layer is thinnest against the spacing. A layer counts only where the
 * field is large, and has had the time to be advected over one spacing. */
static void find_boundary_layer(const HsState *state, const Equation *equation, const HsVec2 *velocities,
                                HsFieldIndicators *field) {
  const HsMesh *mesh = &state->mesh->view;
  g_autofree HsVec2 *normals = g_new(HsVec2, mesh->rim.n_nodes);
  hs_rim_normals(&mesh->rim, normals);
  double size = size_of_field(state, equation->terms.field);

  for (int c = 0; c < mesh->n_cells; c++) {
    int i = MIN(hs_mesh_cell(mesh, c)[0], MIN(hs_mesh_cell(mesh, c)[1], hs_mesh_cell(mesh, c)[2]));
    if (i >= mesh->rim.n_nodes || rim_is_at_port(&mesh->rim, i) ||
        !(fabs(state->fields[equation->terms.field][i]) > LARGE_VALUE * size))
      continue;
    double speed = hs_dot(velocities[c], normals[i]),
           spacing = first_spacing_share(mesh->order) * hs_rim_resolution(&mesh->rim, i);
    if (speed * state->time > spacing && speed * spacing / equation->terms.diffusivity > field->layer_peclet) {
      field->layer_peclet = speed * spacing / equation->terms.diffusivity;
      field->layer_node = i;
    }
  }
}

static void estimate_transport(const HsState *state, const HsState *before, const Equation *equation,
                               const double *cell_sizes, HsFieldIndicators *field) {
  const HsMesh *mesh = &state->mesh->view;
  Support support = equation->support;
  g_autofree HsVec2 *velocities = relative_velocities(state, before, equation);
  field->diffusivity = equation->terms.diffusivity;
  field->steady = equation->terms.steady;
  field->peclet = g_new(double, support_n_elements(mesh, support));
  for (int e = 0; e < support_n_elements(mesh, support); e++) {
    HsVec2 chord =
        hs_sub(mesh->x[element_node(mesh, support, e, mesh->order)], mesh->x[element_node(mesh, support, e, 0)]);
    double speed_times_size =
        support == ON_RIM ? fabs(hs_dot(velocities[e], chord)) : hs_norm(velocities[e]) * cell_sizes[e];
    field->peclet[e] = speed_times_size > 0 ? speed_times_size / mesh->order / (2 * field->diffusivity) : 0;
  }
  if (equation_can_form_layer(equation))
    find_boundary_layer(state, equation, velocities, field);
}

/* By rim node, dp/dn where it is positive and can make waves grow, and else 0. The caller frees the array. */
static double *driving_gradients(const HsState *state) {
  const HsMesh *mesh = &state->mesh->view;
  double *gradients = g_new0(double, mesh->rim.n_nodes);
  if (!model_is_driven(state->model))
    return gradients;
  hs_capillary_lengths(mesh, state->fields[HS_FIELD_PRESSURE], 1, gradients);
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    gradients[i] = hs_rim_is_free(&mesh->rim, i) ? pow(gradients[i], -2) : 0;
  return gradients;
}

/* What decides the growth of waves at a rim node. */
typedef struct {
  double gradient, sigma, bending, mobility, drag;
} Dispersion;

static Dispersion dispersion_at(const HsState *state, const HsForcing *forcing, const double *gradients, int node) {
  double divisor = 1 - forcing->laws->rim[node].by_pressure;
  return (Dispersion){.gradient = gradients[node],
                      .sigma = effective_tension(state->model->surface_tension, forcing, node) / divisor,
                      .bending = forcing->bending[node] / divisor,
                      .mobility = forcing->mobility[node],
                      .drag = fmax(effective_drag(forcing, node), 0) / divisor};
}

/* A wave of number k grows at M k (dp/dn - sigma k^2 - B k^4) / (1 + M beta k). */
static double growth_rate(Dispersion at, double k) {
  return at.mobility * k * (at.gradient - (at.sigma + at.bending * k * k) * k * k) / (1 + at.mobility * at.drag * k);
}

/* This is 1 / k for the shortest wave that grows. Without tension or bending, the only length in the growth rate is
 * M beta, which then serves instead. */
static double capillary_length(Dispersion at) {
  if (at.sigma < 0 && at.bending > 0)
    return sqrt(2 * at.bending / (sqrt(at.sigma * at.sigma + 4 * at.bending * at.gradient) - at.sigma));
  if (at.gradient == 0)
    return INFINITY;
  if (at.bending > 0)
    return sqrt((at.sigma + sqrt(at.sigma * at.sigma + 4 * at.bending * at.gradient)) / (2 * at.gradient));
  return at.sigma > 0 ? sqrt(at.sigma / at.gradient) : at.mobility * at.drag;
}

static double fastest_wavenumber(Dispersion at) { return 1 / (sqrt(3) * capillary_length(at)); }

Wave *fastest_waves(const HsState *state, const HsForcing *forcing) {
  g_autofree double *gradients = driving_gradients(state);
  Wave *waves = g_new(Wave, state_rim(state)->n_nodes);
  for (int i = 0; i < state_rim(state)->n_nodes; i++) {
    Dispersion at = dispersion_at(state, forcing, gradients, i);
    waves[i] = (Wave){.number = fastest_wavenumber(at), .rate = growth_rate(at, fastest_wavenumber(at))};
  }
  return waves;
}

static void estimate_waves(const HsState *state, const HsForcing *forcing, HsIndicators *view) {
  g_autofree double *gradients = driving_gradients(state);
  for (int i = 0; i < state_rim(state)->n_nodes; i++) {
    Dispersion at = dispersion_at(state, forcing, gradients, i);
    double spacing = hs_rim_resolution(state_rim(state), i);
    view->capillary_length[i] = capillary_length(at);
    /* Where the core knows of nothing that damps short waves, a plugin may still do so. */
    gboolean is_known = capillary_length(at) > 0 || (state->model->scheme_vouches && state->model->couplings_vouch);
    view->unresolved_rate[i] =
        is_known && spacing > capillary_length(at) ? growth_rate(at, fmin(fastest_wavenumber(at), G_PI / spacing)) : 0;
  }
}

/* An error e in the pressure, on the scale of the spacing h, bends the rim until the tension balances it. That takes a
 * displacement of about e h^2 / sigma. With too little tension for that, the rim's relative error is taken to be the
 * pressure's. */
static double *pressure_effects(const HsState *state, const HsForcing *forcing) {
  const HsRim *rim = state_rim(state);
  double size = size_of_field(state, HS_FIELD_PRESSURE), radius = hs_rim_radius(rim),
         *effects = g_new(double, rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++) {
    double square = pow(hs_rim_resolution(rim, i), 2);
    double balanced =
        size * square /
        (fmax(effective_tension(state->model->surface_tension, forcing, i), 0) + forcing->bending[i] / square);
    effects[i] = hs_rim_is_free(rim, i) ? fmin(balanced, radius) : 0;
  }
  return effects;
}

gboolean is_narrowest(const HsRim *rim, const double *widths, int node) {
  double before = widths[rim->previous[node]], after = widths[rim->next[node]];
  return widths[node] <= fmin(before, after) && isfinite(before + after);
}

double narrowest_of(const HsRim *rim, const double *widths, int *node) {
  double width = INFINITY;
  for (int i = 0; i < rim->n_nodes; i++)
    if (widths[i] < width && is_narrowest(rim, widths, i))
      width = widths[ *node = i];
  return width;
}

/* A mobility that depends on the velocity may be singular where the fluid is at rest, but it moves little fluid there.
 * Each cell's error is therefore weighted by its speed, over the largest. */
static void weight_by_speed(const HsState *state, double *errors) {
  const HsMesh *mesh = &state->mesh->view;
  double largest = state_largest_speed(state);
  for (int c = 0; largest > 0 && c < mesh->n_cells; c++) {
    double speed = 0;
    for (int a = 0; a < mesh->nodes_per_cell; a++)
      speed += hs_norm(state_velocity(state)[hs_mesh_cell(mesh, c)[a]]) / mesh->nodes_per_cell;
    errors[c] *= speed / largest;
  }
}

/* No mesh resolves a jump, and flow/mobility.c warns of one instead. */
static double *mobility_errors(const HsState *state, const HsForcing *forcing) {
  const HsMesh *mesh = &state->mesh->view;
  const GPtrArray *formulas = forcing->mobility_formulas;
  gboolean is_continuous = formulas->len > 0, reads_velocity = FALSE;
  for (guint k = 0; k < formulas->len; k++) {
    const HsFormula *formula = formulas->pdata[k];
    reads_velocity |= formula_reads_velocity(formula);
    for (int j = 0; j < formula->n_used; j++)
      is_continuous &= !formula->jumps_with[formula->used[j]] || formula->sources[formula->used[j]] == FROM_TIME;
  }
  if (!is_continuous)
    return NULL;
  g_autofree double *logarithms = g_new(double, mesh->n_nodes);
  for (int i = 0; i < mesh->n_nodes; i++)
    logarithms[i] = log(forcing->mobility[i]);
  double *errors = relative_errors(mesh, IN_BULK, logarithms, 1);
  if (reads_velocity)
    weight_by_speed(state, errors);
  return errors;
}

/* The flux goes as b^3, so its relative error is this many times that of the gap b. */
static const double FLUX_OVER_GAP_ERROR = 3;

/* Raises the errors of a coefficient, which may be NULL, to those that the gap's interpolant would give the flux. */
static double *with_gap_errors(double *errors, const HsState *state, Support support) {
  if (!state->model->gap.varies_in_place)
    return errors;
  int n = support_n_elements(&state->mesh->view, support);
  g_auto(GapSamples) samples = gap_samples_new(state, support);
  errors = errors ? errors : g_new0(double, n);
  for (int e = 0; e < n; e++)
    errors[e] = fmax(errors[e], FLUX_OVER_GAP_ERROR * samples.errors[e]);
  return errors;
}

static double *screening_lengths(const HsMesh *mesh, const HsForcing *forcing) {
  if (forcing->laws->uptake->len == 0)
    return NULL;
  double *lengths = g_new(double, mesh->n_cells);
  for (int c = 0; c < mesh->n_cells; c++)
    lengths[c] = sqrt(forcing->mobility[hs_mesh_cell(mesh, c)[0]] *
                      fabs(cell_straight_area(mesh, c) / uptake_of_cell(mesh, forcing, c)));
  return lengths;
}

/* A law in the rim's speed is imposed at the nodes, and may be singular where that speed changes sign. Its error e on
 * an edge of length h then changes the rim's speed by about this times e h M / R^2. */
static const double SPEED_LAW_EFFECT = 0.5;

/* A law counts as singular on an edge along which its slope varies by this factor. */
static const double UNEVEN_SLOPE = 1.5;

static gboolean has_uneven_slope(const HsRim *rim, const HsForcing *forcing, int edge) {
  double least = INFINITY, most = 0;
  for (int a = 0; hs_rim_edge_is_free(rim, edge) && a <= rim->order; a++) {
    least = fmin(least, fabs(forcing->laws->rim[edge_node(rim, edge, a)].by_normal_speed));
    most = fmax(most, fabs(forcing->laws->rim[edge_node(rim, edge, a)].by_normal_speed));
  }
  return most > UNEVEN_SLOPE * least;
}

/* Raises each such edge's error to the root of that change, over the speed itself. */
static void include_speed_laws(const HsState *state, const HsForcing *forcing, double *errors) {
  const HsRim *rim = state_rim(state);
  double driving_pressure = state_largest_speed(state) * hs_rim_radius(rim) / state->model->mobility;
  g_autofree double *of_law = relative_errors(&state->mesh->view, ON_RIM, forcing->rim_pressure, driving_pressure);
  double radius = hs_rim_radius(rim);
  for (int e = 0; e < rim->n_edges; e++)
    if (has_uneven_slope(rim, forcing, e))
      errors[e] = fmax(
          errors[e], sqrt(SPEED_LAW_EFFECT * of_law[e] * rim->order * hs_rim_resolution(rim, rim->order * e) / radius));
}

/* The drag counts by the factor 1 + M beta / R, by which it slows the longest waves. */
static double *rim_law_errors(const HsState *state, const HsForcing *forcing) {
  const HsMesh *mesh = &state->mesh->view;
  const HsRim *rim = &mesh->rim;
  double radius = hs_rim_radius(rim), most_tension = 0;
  g_autofree double *slowing = g_new0(double, mesh->n_nodes), *tension = g_new0(double, mesh->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++) {
    slowing[i] = log1p(fmax(forcing->mobility[i] * forcing->drag[i] / radius, 0));
    tension[i] = effective_tension(state->model->surface_tension, forcing, i) + forcing->bending[i] / (radius * radius);
    most_tension = fmax(most_tension, fabs(tension[i]));
  }
  double *errors = relative_errors(mesh, ON_RIM, slowing, 1);
  g_autofree double *of_tension = relative_errors(mesh, ON_RIM, tension, most_tension);
  for (int e = 0; e < rim->n_edges; e++)
    errors[e] = fmax(errors[e], of_tension[e]);
  if (state->model->has_nodal_drag)
    include_speed_laws(state, forcing, errors);
  return errors;
}

/* The part of g that acts as a tension is left out, since the rim's own error accounts for it. */
static double *rim_pressure_errors(const HsState *state, const HsForcing *forcing) {
  const HsMesh *mesh = &state->mesh->view;
  g_autofree double *values = g_new0(double, mesh->n_nodes);
  hs_state_curvature(state, values);
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    values[i] = forcing->rim_pressure[i] - forcing->curvature_slope[i] * values[i];
  return relative_errors(mesh, ON_RIM, values, size_of_field(state, HS_FIELD_PRESSURE));
}

HsIndicators *indicators_new(const HsState *state, const HsState *before, const HsForcing *forcing) {
  const HsMesh *mesh = &state->mesh->view;
  int n_rim = mesh->rim.n_nodes, n_fields = hs_state_n_fields(state);
  HsIndicators view = {
      .rim_error = g_new(double, n_rim),
      .capillary_length = g_new(double, n_rim),
      .unresolved_rate = g_new(double, n_rim),
      .neck = g_new(double, n_rim),
      .gap = g_new(double, n_rim),
      .cell_size = g_new(double, mesh->n_cells),
      .pressure_effect = pressure_effects(state, forcing),
      .mobility = {.error = with_gap_errors(mobility_errors(state, forcing), state, IN_BULK), .diffusivity = NAN},
      .rim_laws = {.error = with_gap_errors(rim_law_errors(state, forcing), state, ON_RIM),
                   .diffusivity = NAN,
                   .on_rim = TRUE},
      .screening_length = screening_lengths(mesh, forcing),
      .fields = g_new0(HsFieldIndicators, n_fields)};
  hs_rim_error(&mesh->rim, view.rim_error);
  rim_necks_and_air_gaps(&mesh->rim, MEASURED_SPACINGS, view.neck, view.gap);
  hs_cell_sizes(mesh, view.cell_size);
  estimate_waves(state, forcing, &view);
  view.rim_pressure =
      (HsFieldIndicators){.error = rim_pressure_errors(state, forcing), .diffusivity = NAN, .on_rim = TRUE};
  for (int f = 0; f < n_fields; f++) {
    view.fields[f] = (HsFieldIndicators){
        .error = hs_state_field_components(state, f) == 1
                     ? relative_errors(mesh, state_field_support(state, f), state->fields[f], size_of_field(state, f))
                     : NULL,
        .diffusivity = NAN,
        .on_rim = hs_state_field_is_on_rim(state, f)};
    if (equation_of(state->model, f))
      estimate_transport(state, before, equation_of(state->model, f), view.cell_size, &view.fields[f]);
  }
  return g_memdup2(&(OwnedIndicators){.view = view, .n_fields = n_fields}, sizeof(OwnedIndicators));
}

/* What a surgery has left in a field is smooth once it has diffused over this many times topology.width. */
static const double WIDTHS_TO_SMOOTH = 4;

/* New tips have settled once tension has smoothed them over this fraction of topology.width, or once the flow has moved
 * the rim by as much. */
static const double SETTLED_LENGTH = 0.5;

/* A new tip has a jump in its curvature, and may meet a wall at the wrong angle. Its flow is therefore singular at
 * first. */
static gboolean tips_are_settling(const HsState *state, double elapsed) {
  double length = SETTLED_LENGTH * state->model->topology.width, speed = 0;
  for (int i = 0; i < state_rim(state)->n_nodes; i++)
    speed = fmax(speed, hs_norm(((const HsVec2 *)state->fields[HS_FIELD_VELOCITY])[i]));
  return state->model->mobility * state->model->surface_tension * elapsed < pow(length, 3) && speed * elapsed < length;
}

void indicators_note_surgery(HsIndicators *indicators, const HsState *state, double time) {
  double width = state->model->topology.width;
  indicators->tips_are_settling = tips_are_settling(state, state->time - time);
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++)
    if (indicators->fields[f].diffusivity > 0 &&
        indicators->fields[f].diffusivity * (state->time - time) < pow(WIDTHS_TO_SMOOTH * width, 2))
      indicators->fields[f].least_size = width;
}

void indicators_free(HsIndicators *indicators) {
  for (int f = 0; f < ((OwnedIndicators *)indicators)->n_fields; f++) {
    g_free(indicators->fields[f].error);
    g_free(indicators->fields[f].peclet);
  }
  g_free(indicators->rim_pressure.error);
  g_free(indicators->mobility.error);
  g_free(indicators->rim_laws.error);
  g_free(indicators->screening_length);
  g_free(indicators->fields);
  g_free(indicators->pressure_effect);
  g_free(indicators->cell_size);
  g_free(indicators->unresolved_rate);
  g_free(indicators->gap);
  g_free(indicators->neck);
  g_free(indicators->capillary_length);
  g_free(indicators->rim_error);
  g_free(indicators);
}
