#include "state/variables.h"

#include "element/edge.h"
#include "model/gap.h"
#include "rim/areas.h"
#include "rim/curvature.h"
#include "solver/vector.h"
#include "state/state.h"

/* Beside a contact point that is off its angle the curvature is singular, and cannot be predicted. */
static gboolean is_near_wall(const HsRim *rim, int edge) {
  return !hs_rim_edge_is_free(rim, edge) || hs_rim_is_contact(rim, edge_node(rim, edge, 0)) ||
         hs_rim_is_contact(rim, edge_node(rim, edge, rim->order));
}

/* The weak curvature has ripples from node to node, which a step damps at once. A nonlinear law would turn them into a
 * lasting force, so a guess of the step's flow gives the curvature at the step's end. */
void hs_state_curvature(const HsState *state, double *curvature) {
  const HsRim *rim = state_rim(state);
  rim_weak_curvature(rim, state->model->contact_angle, curvature);
  if (state->lookahead == 0)
    return;
  g_autofree HsVec2 *area_gradient = g_new(HsVec2, rim->n_nodes);
  g_autofree double *rates = g_new(double, rim->n_nodes);
  hs_rim_area_gradient(rim, area_gradient);
  for (int i = 0; i < rim->n_nodes; i++)
    rates[i] = hs_dot(state_velocity(state)[i], hs_unit(area_gradient[i]));
  rim_apply_curvature_rate(rim, area_gradient, curvature, rates);
  for (int e = 0; e < rim->n_edges; e++)
    for (int a = 0; is_near_wall(rim, e) && a <= rim->order; a++)
      rates[edge_node(rim, e, a)] = 0;
  vector_add(rim->n_nodes, curvature, state->lookahead, rates);
}

/* The least speed over the largest, and its value in a fluid at rest. */
static const double LEAST_RELATIVE_SPEED = 1e-9, SPEED_AT_REST = 1e-30;

double state_least_speed(const HsState *state) {
  return fmax(LEAST_RELATIVE_SPEED * state_largest_speed(state), SPEED_AT_REST);
}

Evaluator evaluator_new(HsFormula *formula, const HsState *state) {
  const HsRim *rim = state_rim(state);
  Evaluator evaluator = {.formula = formula,
                         .state = state,
                         .area = formula_uses(formula, FROM_AREA) ? rim_reported_area(rim) : NAN,
                         .least_speed = formula_uses(formula, FROM_SPEED) ? state_least_speed(state) : 0,
                         .calculator = calculator_new(formula->expression),
                         .variables = g_new0(double, formula->names->len + 1)};
  if (formula_uses(formula, FROM_NX) || formula_uses(formula, FROM_NY) || formula_uses(formula, FROM_ANGLE) ||
      formula_uses(formula, FROM_NORMAL_SPEED))
    hs_rim_normals(rim, evaluator.normals = g_new(HsVec2, rim->n_nodes));
  if (formula_uses(formula, FROM_CURVATURE))
    hs_state_curvature(state, evaluator.curvature = g_new(double, rim->n_nodes));
  if (formula_uses(formula, FROM_CENTROID_X) || formula_uses(formula, FROM_CENTROID_Y) ||
      formula_uses(formula, FROM_DROP_AREA))
    evaluator.drops = measure_drops(&state->mesh->view);
  return evaluator;
}

void evaluator_clear(Evaluator *evaluator) {
  g_free(evaluator->normals);
  g_free(evaluator->curvature);
  g_free(evaluator->drops);
  g_free(evaluator->variables);
  calculator_clear(&evaluator->calculator);
}

static HsVec2 normal_at(const Evaluator *evaluator, int node) {
  return evaluator->normals && node < state_rim(evaluator->state)->n_nodes ? evaluator->normals[node]
                                                                           : hs_vec2(NAN, NAN);
}

static DropShape drop_at(const Evaluator *evaluator, int node) {
  return evaluator->drops ? evaluator->drops[evaluator->state->mesh->view.drop[node]] : (DropShape){0};
}

static double value_of(const Evaluator *evaluator, int source, int node, double delay) {
  const HsState *state = evaluator->state;
  HsVec2 n = normal_at(evaluator, node), u = state_velocity(state)[node];
  switch (source) {
  case FROM_X:
    return state->mesh->x[node].x;
  case FROM_Y:
    return state->mesh->x[node].y;
  case FROM_TIME:
    return state->time + delay;
  case FROM_AREA:
    return evaluator->area;
  case FROM_NX:
    return n.x;
  case FROM_NY:
    return n.y;
  case FROM_ANGLE:
    return atan2(n.y, n.x);
  case FROM_CURVATURE:
    return evaluator->curvature && node < state_rim(state)->n_nodes ? evaluator->curvature[node] : NAN;
  case FROM_NORMAL_SPEED:
    return hs_dot(u, n);
  case FROM_VELOCITY_X:
    return u.x;
  case FROM_VELOCITY_Y:
    return u.y;
  case FROM_SPEED:
    return hypot(hs_norm(u), evaluator->least_speed);
  case FROM_CENTROID_X:
    return drop_at(evaluator, node).centroid.x;
  case FROM_CENTROID_Y:
    return drop_at(evaluator, node).centroid.y;
  case FROM_DROP_AREA:
    return drop_at(evaluator, node).area;
  case FROM_GAP:
    return gap_at(state->model, state->mesh->x[node], state->time + delay);
  case FROM_CALLER:
    return NAN;
  default:
    return state->fields[source][node];
  }
}

/* The place, the time and the fields are loaded even if they are not used, since a message may quote them. */
void evaluator_load(const Evaluator *evaluator, int node, double delay) {
  const HsFormula *formula = evaluator->formula;
  for (int i = 0; i < formula->n_listed; i++)
    if (formula->sources[i] >= FROM_TIME)
      evaluator->variables[i] = value_of(evaluator, formula->sources[i], node, delay);
  for (int k = 0; k < formula->n_used; k++) {
    int i = formula->used[k];
    if (i >= formula->n_listed || formula->sources[i] < FROM_TIME)
      evaluator->variables[i] = value_of(evaluator, formula->sources[i], node, delay);
  }
}

gboolean evaluator_applies_at(const Evaluator *evaluator, int node) {
  const HsRim *rim = state_rim(evaluator->state);
  return !evaluator->formula->on_rim || node >= rim->n_nodes || hs_rim_is_free(rim, node);
}

double evaluator_value(const Evaluator *evaluator) {
  double value = NAN;
  formula_value(evaluator->formula, &evaluator->calculator, evaluator->variables, &value, NULL);
  return value;
}

/* The increment of a difference is this fraction of the variable's magnitude, plus the second of its typical size. */
static const double RELATIVE_INCREMENT = 1e-5, LEAST_INCREMENT = 1e-9;

static double slope_in(const Evaluator *evaluator, int source, double size) {
  int variable = formula_variable_of(evaluator->formula, source);
  if (variable < 0)
    return 0;
  double *x = &evaluator->variables[variable], centre = *x;
  double increment = RELATIVE_INCREMENT * fabs(centre) + LEAST_INCREMENT * size;
  *x = centre + increment;
  double above = evaluator_value(evaluator);
  *x = centre - increment;
  double slope = (above - evaluator_value(evaluator)) / (2 * increment);
  *x = centre;
  return isfinite(slope) ? slope : 0;
}

Partials *formula_partials(HsFormula *formula, const HsState *state, double delay, int n_nodes) {
  g_auto(Evaluator) evaluator = evaluator_new(formula, state);
  double speed = state_largest_speed(state), pressure = state_field_scale(state, HS_FIELD_PRESSURE),
         curvature = 1 / hs_rim_radius(state_rim(state));
  Partials *partials = g_new0(Partials, n_nodes);
  for (int i = 0; i < n_nodes; i++) {
    if (!evaluator_applies_at(&evaluator, i))
      continue;
    evaluator_load(&evaluator, i, delay);
    HsVec2 by_velocity =
        hs_vec2(slope_in(&evaluator, FROM_VELOCITY_X, speed), slope_in(&evaluator, FROM_VELOCITY_Y, speed));
    if (formula_uses(formula, FROM_NORMAL_SPEED))
      by_velocity =
          hs_add_scaled(by_velocity, slope_in(&evaluator, FROM_NORMAL_SPEED, speed), normal_at(&evaluator, i));
    if (formula_uses(formula, FROM_SPEED))
      by_velocity =
          hs_add_scaled(by_velocity, slope_in(&evaluator, FROM_SPEED, 0) / value_of(&evaluator, FROM_SPEED, i, 0),
                        state_velocity(state)[i]);
    partials[i] = (Partials){.value = evaluator_value(&evaluator),
                             .by_curvature = slope_in(&evaluator, FROM_CURVATURE, curvature),
                             .by_pressure = slope_in(&evaluator, HS_FIELD_PRESSURE, pressure),
                             .by_velocity = by_velocity};
  }
  return partials;
}
