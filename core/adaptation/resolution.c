#include "adaptation/resolution.h"

#include "adaptation/ends.h"
#include "adaptation/indicators.h"
#include "base/limits.h"
#include "rim/shape.h"
#include "state/state.h"

/* The indicators cost about as much as one substep, so on a mesh that does not adapt they are computed only this
 * often. */
enum { SUBSTEPS_BETWEEN_CHECKS = 20 };
/* An adaptive mesh needs them more often. */
enum { SUBSTEPS_BETWEEN_ADAPTIVE_CHECKS = 3 };
/* If the study asks for no accuracy, the rim's error is warned of at this fraction of the radius. */
static const double LARGE_RIM_ERROR = 0.02;
/* If the study asks for no accuracy, a field's error is warned of at this fraction of its size. */
static const double LARGE_FIELD_ERROR = 0.03;
/* Unresolved waves are warned of once they can have grown by the exponential of this. */
static const double NOTABLE_GROWTH = 1.5;
/* Where the problem is ill-posed, far less growth is warned of: just enough to rule out rounding. */
static const double ANY_GROWTH = 1e-3;
/* A neck is resolved if the spacing is below this many times its width. */
static const double SPACING_OVER_NECK = 2.5;
/* An air gap is resolved if the rim's zigzag is below this fraction of its width. */
static const double ZIGZAG_OVER_AIR_GAP = 0.1;
/* Stabilisation thickens a layer on the rim once the spacing is twice its thickness. The layer is warned of once the
 * spacing is this many times its thickness. */
static const double THIN_LAYER = 3;
/* A Peclet number above 1 matters where the field's error is above this. */
static const double VARYING_FIELD_ERROR = 1e-3;

static int largest_of(int n, const double *values) {
  int largest = 0;
  for (int i = 0; i < n; i++)
    largest = values[i] > values[largest] ? i : largest;
  return largest;
}

/* A sharp turn is warned of only if it is this many times the least that the sharpest turn has been. */
static const double TURN_GROWTH = 1.5;

static void check_shape(ResolutionHistory *history, const HsState *state, const HsIndicators *indicators, HsLog *log) {
  const HsRim *rim = state_rim(state);
  const HsGoal *goal = &history->policy->goal;
  int sharpest = rim_sharpest_node(rim), worst = largest_of(rim->n_nodes, indicators->rim_error);
  double turn = fabs(hs_rim_turn(rim, sharpest)), error = indicators->rim_error[worst] / hs_rim_radius(rim);
  /* Corners of the initial shape are intended, and soon round off. So a turn is warned of only if it has grown, and the
   * rim's error only from the first frame after the start. */
  history->least_sharpest_turn = fmin(history->least_sharpest_turn, turn);
  if (turn > fmax(SHARPEST_RESOLVED_TURN, TURN_GROWTH * history->least_sharpest_turn))
    hs_warn(log, "resolution",
            "at t = %.6g the rim turns by %.0f degrees at one node near (%.6g, %.6g), so it is no longer resolved; %s",
            state->time, turn * 180 / G_PI, rim->x[sharpest].x, rim->x[sharpest].y, policy_advice(history->policy));
  if (state->time >= goal->first_frame &&
      error > (isnan(goal->accuracy) ? LARGE_RIM_ERROR : UNRESOLVED_OVER_ACCURACY * goal->accuracy))
    hs_warn(
        log, "resolution",
        "at t = %.6g the rim's error near (%.6g, %.6g) is about %.1g of the radius, so it is no longer resolved; %s",
        state->time, rim->x[worst].x, rim->x[worst].y, error, policy_advice(history->policy));
}

static void check_waves(ResolutionHistory *history, const HsState *state, const HsIndicators *indicators, HsLog *log) {
  const HsRim *rim = state_rim(state);
  int node = largest_of(rim->n_nodes, indicators->unresolved_rate);
  double fastest = indicators->unresolved_rate[node];
  /* The flow that rounds a new tip off is not an instability. */
  if (indicators->tips_are_settling && indicators->capillary_length[node] > 0)
    return;
  history->unresolved_growth += fastest * (state->time - history->time);
  if (indicators->capillary_length[node] == 0 && history->unresolved_growth > ANY_GROWTH)
    hs_warn(log, "ill-posed",
            "at t = %.6g the rim is unstable near (%.6g, %.6g) and has no tension, so the problem is ill-posed: the "
            "shortest "
            "ripples grow fastest, and no mesh converges; give physics.surface_tension a positive value, or add a drag",
            state->time, rim->x[node].x, rim->x[node].y);
  else if (fastest > 0 && history->unresolved_growth > NOTABLE_GROWTH)
    hs_warn(log, "capillary length",
            "at t = %.6g the rim is unstable and unresolved near (%.6g, %.6g): its nodes are %.2g apart and the "
            "capillary length is "
            "%.2g, so the wrong ripples or fingers can grow; %s",
            state->time, rim->x[node].x, rim->x[node].y, hs_rim_resolution(rim, node),
            indicators->capillary_length[node], policy_advice(history->policy));
}

static void check_widths(const ResolutionHistory *history, const HsState *state, const HsIndicators *indicators,
                         HsLog *log) {
  const HsRim *rim = state_rim(state);
  double least_zigzag = CONTACT_DISTANCE * hs_rim_radius(rim);
  for (int i = 0; i < rim->n_nodes; i++) {
    double spacing = hs_rim_resolution(rim, i);
    gboolean neck = is_narrowest(rim, indicators->neck, i) &&
                    rim_quadratic_spacing(rim, i) > SPACING_OVER_NECK * indicators->neck[i];
    gboolean air_gap = is_narrowest(rim, indicators->gap, i) &&
                       hs_rim_zigzag(rim, i) > fmax(ZIGZAG_OVER_AIR_GAP * indicators->gap[i], least_zigzag);
    if (neck || air_gap)
      hs_warn(log, neck ? "neck" : "gap",
              "at t = %.6g the %s near (%.6g, %.6g) is unresolved: it is %.2g wide, and the nodes are %.2g apart; %s",
              state->time, neck ? "neck" : "gap", rim->x[i].x, rim->x[i].y,
              neck ? indicators->neck[i] : indicators->gap[i], spacing, policy_advice(history->policy));
  }
}

/* However loose field_accuracy is, a field's error is warned of once it exceeds that accuracy by this much. */
static const double MOST_FIELD_ERROR_EXCESS = 0.06;

static void check_field(const ResolutionHistory *history, const HsState *state, const HsFieldIndicators *field,
                        int worst, const char *name, HsLog *log) {
  const HsMesh *mesh = &state->mesh->view;
  const HsGoal *goal = &history->policy->goal;
  HsVec2 x = element_centre(mesh, field->on_rim ? ON_RIM : IN_BULK, worst);
  g_autofree char *topic = g_strconcat("field ", name, NULL);
  double limit = isnan(goal->field_accuracy) ? LARGE_FIELD_ERROR
                                             : fmin(UNRESOLVED_OVER_ACCURACY * goal->field_accuracy,
                                                    goal->field_accuracy + MOST_FIELD_ERROR_EXCESS);
  if ((state->time >= goal->first_frame || field->steady) && field->least_size == 0 && field->error[worst] > limit)
    hs_warn(log, topic,
            "at t = %.6g the field '%s' is unresolved near (%.6g, %.6g), with an error of about %.1g of its size; %s",
            state->time, name, x.x, x.y, field->error[worst],
            field->diffusivity == 0 && !field->steady && history->policy->adapts
                ? "no mesh resolves a jump, so give it a diffusivity, or if it is smooth tighten field_accuracy"
                : policy_advice(history->policy));
}

static void check_layer(const ResolutionHistory *history, const HsState *state, const HsFieldIndicators *field,
                        const char *name, HsLog *log) {
  g_autofree char *topic = g_strconcat("layer ", name, NULL);
  HsVec2 x = state->mesh->x[field->layer_node];
  if (field->layer_peclet > THIN_LAYER && field->least_size == 0)
    hs_warn(log, topic,
            "at t = %.6g the field '%s' is unresolved near (%.6g, %.6g), where it gathers on the rim in a layer that "
            "is thinner than the node spacing; %s",
            state->time, name, x.x, x.y,
            field->diffusivity == 0 ? "give it a diffusivity" : policy_advice(history->policy));
}

static void check_peclet(const ResolutionHistory *history, const HsState *state, const HsFieldIndicators *field,
                         const char *name, HsLog *log) {
  const HsMesh *mesh = &state->mesh->view;
  Support support = field->on_rim ? ON_RIM : IN_BULK;
  int worst = -1;
  for (int c = 0; c < support_n_elements(mesh, support); c++)
    if (field->error[c] > VARYING_FIELD_ERROR && field->peclet[c] > (worst < 0 ? 1 : field->peclet[worst]))
      worst = c;
  if (worst >= 0)
    hs_warn(log, name,
            "at t = %.6g the cell Peclet number of '%s' is %.3g; above 1 its finest details are damped, as they may be "
            "near (%.6g, %.6g); %s",
            state->time, name, field->peclet[worst], element_centre(mesh, support, worst).x,
            element_centre(mesh, support, worst).y, policy_advice(history->policy));
}

/* If the study asks for no accuracy, the error that the gap gives the mobility is warned of at this size. */
static const double LARGE_MOBILITY_ERROR = 0.03;

/* The flow's error is about the square of the mobility's. */
static void check_gap(const ResolutionHistory *history, const HsState *state, const HsIndicators *indicators,
                      HsLog *log) {
  const HsMesh *mesh = &state->mesh->view;
  double accuracy = history->policy->goal.accuracy;
  if (!state->model->gap.varies_in_place)
    return;
  int worst = largest_of(mesh->n_cells, indicators->mobility.error);
  HsVec2 x = element_centre(mesh, IN_BULK, worst);
  if (indicators->mobility.error[worst] >
      (isnan(accuracy) ? LARGE_MOBILITY_ERROR : sqrt(UNRESOLVED_OVER_ACCURACY * accuracy)))
    hs_warn(
        log, "plates",
        "at t = %.6g the gap between the plates is unresolved near (%.6g, %.6g), where the mesh misses about %.1g of "
        "the mobility; %s",
        state->time, x.x, x.y, indicators->mobility.error[worst], policy_advice(history->policy));
}

void resolution_check(ResolutionHistory *history, const HsState *state, const HsIndicators *indicators, gint64 substeps,
                      double *field_errors, HsLog *log) {
  check_shape(history, state, indicators, log);
  check_waves(history, state, indicators, log);
  check_widths(history, state, indicators, log);
  check_gap(history, state, indicators, log);
  ends_check(state, &history->policy->goal, log);
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++) {
    const HsFieldIndicators *field = &indicators->fields[f];
    int worst = largest_of(support_n_elements(&state->mesh->view, state_field_support(state, f)), field->error);
    field_errors[f] = field->error[worst];
    check_field(history, state, field, worst, hs_state_field_name(state, f), log);
    check_layer(history, state, field, hs_state_field_name(state, f), log);
    /* An adaptive mesh has counted the Peclet number into its sizes. */
    if (field->peclet && !history->policy->adapts && state->time >= history->policy->goal.first_frame)
      check_peclet(history, state, field, hs_state_field_name(state, f), log);
  }
  history->time = state->time;
  history->substeps = substeps;
}

ResolutionHistory resolution_history_new(const MeshPolicy *policy, const HsState *state) {
  const HsRim *rim = state_rim(state);
  return (ResolutionHistory){.policy = policy, .time = state->time, .least_sharpest_turn = rim_sharpest_turn(rim)};
}

void resolution_history_archive(ResolutionHistory *history, Archive *archive) {
  archive_integer(archive, "surveyed_substeps", &history->substeps, OPTIONAL_KEY);
  archive_real(archive, "surveyed_time", &history->time, OPTIONAL_KEY);
  archive_real(archive, "least_sharpest_turn", &history->least_sharpest_turn, REQUIRED_KEY);
  archive_real(archive, "unresolved_growth", &history->unresolved_growth, OPTIONAL_KEY);
}

gboolean resolution_is_due(const ResolutionHistory *history, gint64 substeps) {
  return substeps - history->substeps >=
         (history->policy->adapts ? SUBSTEPS_BETWEEN_ADAPTIVE_CHECKS : SUBSTEPS_BETWEEN_CHECKS);
}

void resolution_allow_tips(ResolutionHistory *history) { history->least_sharpest_turn = SHARPEST_RESOLVED_TURN; }
