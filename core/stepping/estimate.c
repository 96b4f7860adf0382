#include "stepping/estimate.h"

#include "base/limits.h"
#include "model/equations.h"
#include "model/formula.h"
#include "state/state.h"

/* Where the order is chosen step by step, steps are so long that the estimate is no longer far above the error of the
 * extrapolated result. The estimate is then held to this fraction of the tolerance, which keeps a run's error near the
 * tolerance. */
static const double FREE_ORDER_SAFETY = 0.25;
/* The largest fraction above order 2, if a field evolves. Its stiff coupling to the rim lowers the order, and the
 * extrapolated result is then no better than the estimate. */
static const double SAFETY_WITH_FIELDS = 0.03;
/* That caution is for errors that last. One in a small part of the bulk, such as a layer on the rim, diffuses away. It
 * counts as its root mean square times the first of these, and as at least its peak divided by the second. */
static const double PEAK_OVER_MEAN = 3, MOST_LOCAL_DISCOUNT = 4;
/* Above order 2, most of a field's estimate in a short step is a thin layer on the rim, which decays at once. The
 * lasting error falls faster than the estimate, so this power of the refinement is not asked of the fields. */
static const double FIELD_LENIENCY = 0.4;
/* Up to time.field_tolerance, a field's error in one step may be this fraction of its error in space. */
static const double SHARE_OF_MESH_ERROR = 0.1;
/* A change is growing if the second half of a step changes this many times as much as the first, and the whole step
 * changes faster than the one before it did. The first test alone could be triggered by the substeps' errors of first
 * order. */
static const double GROWTH_THRESHOLD = 1.01;
/* The rate of a growing change may be wrong by this many times the tolerance. */
static const double GROWTH_RATE_ALLOWANCE = 100;
/* The rim's error is measured against this many times the distance that it has moved, if that is below the radius. */
static const double MOTION_SCALE = 100;
/* The rim's error is measured against at least this fraction of the radius. */
static const double LEAST_RIM_SCALE = 1e-4;
/* A field's error is measured against at least this fraction of its present size. */
static const double LEAST_FIELD_SCALE = 1e-3;
/* A field has died out at this fraction of the largest value that it has had. */
static const double DIED_OUT = 1e-9;
/* The longest step, over time.end, in which a field may leave zero without a test of its error. */
static const double UNTESTED_STEP = 1e-6;

/* The largest, over the nodes, of the step's error, of its change, and of the change in each of its halves. */
typedef struct {
  double error, change, first_change, second_change;
  int worst_node;
} Extremes;

static void update_extremes(Extremes *e, int node, double error, double change, double first_change,
                            double second_change) {
  e->worst_node = fabs(error) > e->error ? node : e->worst_node;
  e->error = MAX(e->error, fabs(error));
  e->change = MAX(e->change, fabs(change));
  e->first_change = MAX(e->first_change, fabs(first_change));
  e->second_change = MAX(e->second_change, fabs(second_change));
}

typedef struct {
  const Tableau *tableau;
  double dt;
  const double *last_rates; /* as in ErrorScales */
  double *rates;
  gboolean discounts_local_errors;
  double weights[HIGHEST_ORDER]; /* of the results in the error; they sum to zero */
} Estimator;

/* Divides the error by what the tolerance allows, and records the rate of change.
 *
 * The small perturbation from which an instability starts would meet any tolerance, and could still grow at the wrong
 * rate. So where the change is growing, the error must also be small against that change, though it need not be below
 * `tolerance` times `least_scale`. With k results the estimate is of order k - 1, hence the power 1 - 1 / k. */
static StepError compare_with_tolerance(const Estimator *estimator, Extremes e, int field, double tolerance,
                                        double scale, double least_scale) {
  double allowed = tolerance * scale, power = 1 - 1.0 / estimator->tableau->n_results;
  double rate = estimator->rates[MAX(field, 0)] = e.change / estimator->dt;
  if (e.second_change > GROWTH_THRESHOLD * e.first_change && rate > estimator->last_rates[MAX(field, 0)])
    allowed = CLAMP(pow(GROWTH_RATE_ALLOWANCE * tolerance, power) * e.second_change, tolerance * least_scale, allowed);
  return (StepError){.ratio = e.error > 0 ? e.error / allowed : 0,
                     .place = estimator->tableau->start->mesh->x[e.worst_node],
                     .field = field};
}

/* Only the error along the normal counts, since nodes that slide along the rim leave its shape alone. */
static StepError rim_error(const Estimator *estimator, double tolerance, double travelled) {
  const Tableau *tableau = estimator->tableau;
  const HsRim *rim = state_rim(tableau->results[tableau->n_results - 1]);
  g_autofree HsVec2 *normals = g_new(HsVec2, rim->n_nodes);
  hs_rim_normals(rim, normals);
  Extremes extremes = {0};
  for (int i = 0; i < rim->n_nodes; i++) {
    HsVec2 error = {0, 0}, middle = tableau->half->mesh->x[i];
    for (int j = 0; j < tableau->n_results - 1; j++)
      error = hs_add_scaled(error, estimator->weights[j], hs_sub(tableau->results[j]->mesh->x[i], rim->x[i]));
    update_extremes(&extremes, i, hs_dot(error, normals[i]), hs_distance(rim->x[i], tableau->start->mesh->x[i]),
                    hs_distance(middle, tableau->start->mesh->x[i]),
                    hs_distance(tableau->results[1]->mesh->x[i], middle));
  }
  /* A run whose whole motion is a small part of the radius, as in a study of linear rates, is judged by that motion. */
  double radius = hs_rim_radius(rim),
         motion = MOTION_SCALE * (travelled + extremes.first_change + extremes.second_change);
  return compare_with_tolerance(estimator, extremes, -1, tolerance, CLAMP(motion, LEAST_RIM_SCALE * radius, radius),
                                LEAST_RIM_SCALE * radius);
}

/* A cell's area is taken to be that of its straight triangle, and is shared equally among its nodes. */
static double root_mean_square(const HsMesh *mesh, const double *values) {
  double sum = 0, weights = 0;
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *nodes = hs_mesh_cell(mesh, c);
    double weight =
        fabs(hs_cross(hs_sub(mesh->x[nodes[1]], mesh->x[nodes[0]]), hs_sub(mesh->x[nodes[2]], mesh->x[nodes[0]])));
    for (int a = 0; a < mesh->nodes_per_cell; a++)
      sum += weight * values[nodes[a]] * values[nodes[a]];
    weights += weight * mesh->nodes_per_cell;
  }
  return sqrt(sum / weights);
}

static StepError field_error(const Estimator *estimator, int f, double tolerance, double scale) {
  const Tableau *tableau = estimator->tableau;
  const double *start = tableau->start->fields[f], *half = tableau->half->fields[f];
  const double *end = tableau->results[tableau->n_results - 1]->fields[f];
  Extremes extremes = {0};
  const HsMesh *mesh = &tableau->start->mesh->view;
  g_autofree double *errors = g_new0(double, mesh->n_nodes);
  for (int i = 0; i < mesh->n_nodes; i++) {
    for (int j = 0; j < tableau->n_results - 1; j++)
      errors[i] += estimator->weights[j] * (tableau->results[j]->fields[f][i] - end[i]);
    update_extremes(&extremes, i, errors[i], end[i] - start[i], half[i] - start[i],
                    tableau->results[1]->fields[f][i] - half[i]);
    scale = MAX(scale, MAX(fabs(start[i]), fabs(end[i])));
  }
  if (estimator->discounts_local_errors && state_field_support(tableau->start, f) == IN_BULK)
    extremes.error = fmax(fmin(PEAK_OVER_MEAN * root_mean_square(mesh, errors), extremes.error),
                          extremes.error / MOST_LOCAL_DISCOUNT);
  return compare_with_tolerance(estimator, extremes, f, tolerance, scale, LEAST_FIELD_SCALE * scale);
}

/* There is no use in following a field much more closely in time than the mesh does in space. */
static double field_tolerance(const TimeSection *time, const ErrorScales *scales, int field) {
  if (isnan(time->field_tolerance))
    return time->tolerance;
  return fmax(time->tolerance, fmin(SHARE_OF_MESH_ERROR * scales->mesh_errors[field], time->field_tolerance));
}

/* Whether a field that is not steady varies from place to place by more than the tolerance. */
static gboolean has_evolving_field(const HsState *state, double tolerance) {
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++) {
    const Equation *equation = equation_of(state->model, f);
    int n = equation && equation->terms.steady ? 0 : support_n_nodes(&state->mesh->view, state_field_support(state, f));
    for (int i = 0; i < n; i++)
      if (fabs(state->fields[f][i] - state->fields[f][0]) > tolerance * state->peaks[f])
        return TRUE;
  }
  return FALSE;
}

/* A steady field whose source jumps is found only to about the study's accuracy, so the estimate would show the noise
 * of that search, which no shorter step reduces. What the field does to the rim and to other fields is still tested. */
static gboolean is_steady_with_jumps(const Model *model, int field) {
  const Equation *equation = equation_of(model, field);
  for (int f = FIRST_DECLARED_FIELD; equation && equation->terms.steady && f < (int)model->fields->len; f++) {
    const Equation *other = equation_of(model, f);
    for (guint s = 0; other && other->group == equation->group && s < other->sources->len; s++)
      if (g_array_index(other->sources, Source, s).formula->jumps_with_field)
        return TRUE;
  }
  return FALSE;
}

/* Whether SAFETY_WITH_FIELDS applies. */
static gboolean fields_lower_the_order(const Method *method, const Tableau *tableau) {
  return !isnan(method->accuracy) && time_chooses_order(method->time) && tableau->n_results > 2 &&
         has_evolving_field(tableau->results[tableau->n_results - 1], method->time->tolerance);
}

/* The fraction of the tolerance to which a step's estimate is held. A study that asks for an accuracy asks it of the
 * whole run, and so needs more caution. */
static double safety_for(const Method *method, const ErrorScales *scales, gboolean with_fields) {
  const TimeSection *time = method->time;
  double safety = time_chooses_order(time) ? FREE_ORDER_SAFETY : 1;
  if (!isnan(method->accuracy))
    safety /= scales_tightening(scales, method->refinement);
  if (with_fields)
    safety = fmin(safety, SAFETY_WITH_FIELDS);
  return fmax(safety / method->refinement, FREE_ORDER_SAFETY * FINEST_TOLERANCE / time->tolerance);
}

StepError estimate_error(const Tableau *tableau, const Method *method, const ErrorScales *scales, double *rates) {
  const TimeSection *time = method->time;
  gboolean with_fields = fields_lower_the_order(method, tableau);
  double safety = safety_for(method, scales, with_fields);
  int order = tableau->n_results;
  Estimator estimator = {.tableau = tableau,
                         .dt = tableau->results[0]->time - tableau->start->time,
                         .last_rates = scales->rates,
                         .rates = rates,
                         .discounts_local_errors = with_fields};
  for (int j = 0; j < order; j++)
    estimator.weights[j] = extrapolation_weight(j, 0, order) - extrapolation_weight(j, 1, order);
  const double *peaks = tableau->start->peaks;
  StepError worst = rim_error(&estimator, safety * time->tolerance, scales->travelled);
  /* A field's error is measured against its present size, until the field has died out. A field that starts from zero
   * may grow as any power of the time, with a relative error that no shorter step reduces. Its first step is therefore
   * not tested, provided that it is very short. */
  const HsState *start = tableau->start;
  double field_safety = safety * (order > 2 ? pow(method->refinement, FIELD_LENIENCY) : 1);
  gboolean very_short = estimator.dt < UNTESTED_STEP * time->end;
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(start); f++)
    if ((peaks[f] > 0 || !very_short) && !is_steady_with_jumps(start->model, f)) {
      StepError error =
          field_error(&estimator, f, field_safety * field_tolerance(time, scales, f), DIED_OUT * peaks[f]);
      worst = error.ratio > worst.ratio ? error : worst;
    }
  return worst;
}
