#include "adaptation/resolution.h"

#include "adaptation/indicators.h"
#include "rim/shape.h"
#include "state/state.h"

/* The indicators cost about one solve. They are computed after this many, by whether the mesh adapts. */
enum { SUBSTEPS_BETWEEN_CHECKS = 20, SUBSTEPS_BETWEEN_ADAPTIVE_CHECKS = 3 };
/* In radians from one node to the next. */
static const double SHARPEST_RESOLVED_TURN = 0.6;
/* An error is warned of at this many times the accuracy, or if the study asks for none, at these sizes. */
static const double FAR_PAST_ACCURACY = 10, LARGE_RIM_ERROR = 0.02, LARGE_FIELD_ERROR = 0.03;
/* Unresolved waves are warned of once they can have grown by the exponential of this. */
static const double NOTABLE_GROWTH = 1.5;
/* Where the problem is ill-posed, far less growth is warned of: just enough to rule out rounding. */
static const double ANY_GROWTH = 1e-3;
/* A neck needs a spacing below this many times its width. A gap needs a zigzag below this fraction of its width. */
static const double SPACING_OVER_NECK = 2.5, ZIGZAG_OVER_GAP = 0.1;
/* Stabilisation thickens a layer on the rim once the spacing is twice its thickness. It is warned of at this many. */
static const double THIN_LAYER = 3;
/* A Peclet number above 1 matters where the field's error is above this. */
static const double VARYING_FIELD_ERROR = 1e-3;

static int largest_of(int n, const double *values) {
  int largest = 0;
  for (int i = 0; i < n; i++)
    largest = values[i] > values[largest] ? i : largest;
  return largest;
}

static void watch_shape(ResolutionHistory *watch, const HsState *state, const HsIndicators *indicators, HsLog *log) {
  const HsRim *rim = state_rim(state);
  const HsGoal *goal = &watch->policy->goal;
  int sharpest = rim_sharpest_node(rim), worst = largest_of(rim->n_nodes, indicators->rim_error);
  double turn = fabs(hs_rim_turn(rim, sharpest)), error = indicators->rim_error[worst] / hs_rim_radius(rim);
  /* Corners of the initial shape are meant, and soon round off. So a turn is warned of only if it has grown, and an
   * error only once frames show it. */
  watch->least_sharpest_turn = fmin(watch->least_sharpest_turn, turn);
  if (turn > fmax(SHARPEST_RESOLVED_TURN, 1.5 * watch->least_sharpest_turn))
    hs_warn(log, "resolution",
            "at t = %.6g the rim turns by %.0f degrees at one node near (%.6g, %.6g), so it is no longer resolved; %s",
            state->time, turn * 180 / G_PI, rim->x[sharpest].x, rim->x[sharpest].y, policy_advice(watch->policy));
  if (state->time >= goal->first_frame &&
      error > (isnan(goal->accuracy) ? LARGE_RIM_ERROR : FAR_PAST_ACCURACY * goal->accuracy))
    hs_warn(
        log, "resolution",
        "at t = %.6g the rim's error near (%.6g, %.6g) is about %.1g of the radius, so it is no longer resolved; %s",
        state->time, rim->x[worst].x, rim->x[worst].y, error, policy_advice(watch->policy));
}

static void watch_waves(ResolutionHistory *watch, const HsState *state, const HsIndicators *indicators, HsLog *log) {
  const HsRim *rim = state_rim(state);
  int node = largest_of(rim->n_nodes, indicators->unresolved_rate);
  double fastest = indicators->unresolved_rate[node];
  watch->unresolved_growth += fastest * (state->time - watch->time);
  if (indicators->capillary_length[node] == 0 && watch->unresolved_growth > ANY_GROWTH)
    hs_warn(log, "ill-posed",
            "at t = %.6g the rim is unstable near (%.6g, %.6g) and has no tension, so the problem is ill-posed: the "
            "shortest "
            "ripples grow fastest, and no mesh converges; give physics.surface_tension a positive value, or add a drag",
            state->time, rim->x[node].x, rim->x[node].y);
  else if (fastest > 0 && watch->unresolved_growth > NOTABLE_GROWTH)
    hs_warn(log, "capillary length",
            "at t = %.6g the rim is unstable and unresolved near (%.6g, %.6g): its nodes are %.2g apart and the "
            "capillary length is "
            "%.2g, so the wrong ripples or fingers can grow; %s",
            state->time, rim->x[node].x, rim->x[node].y, hs_rim_spacing(rim, node), indicators->capillary_length[node],
            policy_advice(watch->policy));
}

static void watch_widths(const ResolutionHistory *watch, const HsState *state, const HsIndicators *indicators,
                         HsLog *log) {
  const HsRim *rim = state_rim(state);
  for (int i = 0; i < rim->n_nodes; i++) {
    double spacing = hs_rim_spacing(rim, i);
    gboolean neck = is_narrowest(rim, indicators->neck, i) && spacing > SPACING_OVER_NECK * indicators->neck[i];
    gboolean gap =
        is_narrowest(rim, indicators->gap, i) &&
        hs_rim_zigzag(rim, i) > fmax(ZIGZAG_OVER_GAP * indicators->gap[i], CONTACT_DISTANCE * hs_rim_radius(rim));
    if (neck || gap)
      hs_warn(log, neck ? "neck" : "gap",
              "at t = %.6g the %s near (%.6g, %.6g) is unresolved: it is %.2g wide, and the nodes are %.2g apart; %s",
              state->time, neck ? "neck" : "gap", rim->x[i].x, rim->x[i].y,
              neck ? indicators->neck[i] : indicators->gap[i], spacing, policy_advice(watch->policy));
  }
}

static void watch_field(const ResolutionHistory *watch, const HsState *state, const HsFieldIndicators *field, int worst,
                        const char *name, HsLog *log) {
  const HsMesh *mesh = &state->mesh->view;
  const HsGoal *goal = &watch->policy->goal;
  HsVec2 x = element_centre(mesh, field->on_rim ? ON_RIM : IN_BULK, worst);
  g_autofree char *topic = g_strconcat("field ", name, NULL);
  double limit = isnan(goal->field_accuracy)
                     ? LARGE_FIELD_ERROR
                     : fmin(FAR_PAST_ACCURACY * goal->field_accuracy, goal->field_accuracy + 2 * LARGE_FIELD_ERROR);
  if ((state->time >= goal->first_frame || field->steady) && field->least_size == 0 && field->error[worst] > limit)
    hs_warn(log, topic,
            "at t = %.6g the field '%s' is unresolved near (%.6g, %.6g), with an error of about %.1g of its size; %s",
            state->time, name, x.x, x.y, field->error[worst],
            field->diffusivity == 0 && !field->steady && watch->policy->adapts
                ? "no mesh resolves a jump, so give it a diffusivity, or if it is smooth tighten field_accuracy"
                : policy_advice(watch->policy));
}

static void watch_layer(const ResolutionHistory *watch, const HsState *state, const HsFieldIndicators *field,
                        const char *name, HsLog *log) {
  g_autofree char *topic = g_strconcat("layer ", name, NULL);
  HsVec2 x = state->mesh->x[field->layer_node];
  if (field->layer_peclet > THIN_LAYER && field->least_size == 0)
    hs_warn(log, topic,
            "at t = %.6g the field '%s' is unresolved near (%.6g, %.6g), where it gathers on the rim in a layer that "
            "is thinner than the node spacing; %s",
            state->time, name, x.x, x.y,
            field->diffusivity == 0 ? "give it a diffusivity" : policy_advice(watch->policy));
}

static void watch_peclet(const ResolutionHistory *watch, const HsState *state, const HsFieldIndicators *field,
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
            element_centre(mesh, support, worst).y, policy_advice(watch->policy));
}

void resolution_check(ResolutionHistory *watch, const HsState *state, const HsIndicators *indicators, gint64 substeps,
                      double *field_errors, HsLog *log) {
  watch_shape(watch, state, indicators, log);
  watch_waves(watch, state, indicators, log);
  watch_widths(watch, state, indicators, log);
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++) {
    const HsFieldIndicators *field = &indicators->fields[f];
    int worst = largest_of(support_n_elements(&state->mesh->view, state_field_support(state, f)), field->error);
    field_errors[f] = field->error[worst];
    watch_field(watch, state, field, worst, hs_state_field_name(state, f), log);
    watch_layer(watch, state, field, hs_state_field_name(state, f), log);
    /* An adaptive mesh has counted the Peclet number into its sizes. */
    if (field->peclet && !watch->policy->adapts && state->time >= watch->policy->goal.first_frame)
      watch_peclet(watch, state, field, hs_state_field_name(state, f), log);
  }
  watch->time = state->time;
  watch->substeps = substeps;
}

ResolutionHistory resolution_history_new(const MeshPolicy *policy, const HsState *state) {
  const HsRim *rim = state_rim(state);
  return (ResolutionHistory){
      .policy = policy, .time = state->time, .least_sharpest_turn = fabs(hs_rim_turn(rim, rim_sharpest_node(rim)))};
}

void resolution_history_archive(ResolutionHistory *watch, Archive *archive) {
  archive_integer(archive, "surveyed_substeps", &watch->substeps, OPTIONAL_KEY);
  archive_real(archive, "surveyed_time", &watch->time, OPTIONAL_KEY);
  archive_real(archive, "least_sharpest_turn", &watch->least_sharpest_turn, REQUIRED_KEY);
  archive_real(archive, "unresolved_growth", &watch->unresolved_growth, OPTIONAL_KEY);
}

gboolean resolution_is_due(const ResolutionHistory *watch, gint64 substeps) {
  return substeps - watch->substeps >=
         (watch->policy->adapts ? SUBSTEPS_BETWEEN_ADAPTIVE_CHECKS : SUBSTEPS_BETWEEN_CHECKS);
}

void resolution_allow_tips(ResolutionHistory *watch) { watch->least_sharpest_turn = SHARPEST_RESOLVED_TURN; }
