#include "quadrature/integrand.h"

#include "solver/vector.h"
#include "state/formulas.h"
#include "state/state.h"
#include "state/variables.h"

#include <string.h>

/* The width of a ramp, over the formula's accuracy times the field's size. */
static const double RAMP_WIDTH = 0.5;
/* Each further field's ramp is narrower by this factor, so that a comparison of two fields has a ramp too. */
static const double RAMP_RATIO = 0.62;

static double *field_sizes(const HsFormula *formula, const HsState *state) {
  double *sizes = g_new0(double, formula->names->len);
  for (int k = 0; k < formula->n_used; k++) {
    int field = formula->sources[formula->used[k]];
    double size = field >= 0 ? state_field_scale(state, field) : 0;
    sizes[formula->used[k]] = size > 0 ? size : 1;
  }
  return sizes;
}

static double *ramp_widths(const HsFormula *formula, const double *sizes) {
  double *ramps = g_new0(double, formula->names->len);
  for (int k = 0; k < formula->n_used; k++) {
    int variable = formula->used[k], field = formula->sources[variable];
    if (field >= 0 && formula->jumps_with[variable])
      ramps[variable] =
          RAMP_WIDTH * pow(RAMP_RATIO, field - FIRST_DECLARED_FIELD) * formula_accuracy(formula) * sizes[variable];
  }
  return ramps;
}

static const double *variables_at(const Integrand *integrand, int node) {
  return integrand->at_nodes + (gsize)node * integrand->n_variables;
}

static double measure_of(const Integrand *integrand, int element) {
  const HsMesh *mesh = &integrand->state->mesh->view;
  return integrand->support == IN_BULK ? cell_straight_area(mesh, element) : edge_chord(&mesh->rim, element);
}

/* Each element counts with the least magnitude at its vertices, so that a narrow peak at one of them does not. */
static double estimate_mass(const Integrand *integrand) {
  const HsMesh *mesh = &integrand->state->mesh->view;
  Support support = integrand->support;
  double mass = 0;
  for (int e = 0; e < support_n_elements(mesh, support); e++) {
    double least = INFINITY;
    for (int a = 0; a <= integrand->reference->dimension; a++) {
      int node = element_node(mesh, support, e, support == ON_RIM ? a * mesh->order : a);
      least = fmin(least, fabs(expression_value(&integrand->calculator, variables_at(integrand, node))));
    }
    mass += isfinite(least) ? least * measure_of(integrand, e) : 0;
  }
  return mass;
}

Integrand integrand_new(HsFormula *formula, const HsState *state, Support support, double delay) {
  const HsMesh *mesh = &state->mesh->view;
  int n_variables = (int)formula->names->len;
  Integrand integrand = {.formula = formula,
                         .calculator = calculator_new(formula->expression),
                         .state = state,
                         .support = support,
                         .reference = (support == ON_RIM ? reference_edge : reference_cell)(mesh->order),
                         .n_variables = n_variables,
                         .n_levels = formula->expression->n_switches * (formula->jumps_with_field ? 2 : 1),
                         .at_nodes = formula_variables_at_nodes(formula, state, delay, support_n_nodes(mesh, support)),
                         .sizes = field_sizes(formula, state),
                         .least_speed = formula_uses(formula, FROM_SPEED) ? state_least_speed(state) : 0,
                         .floors = g_new0(double, n_variables),
                         .variables = g_new0(double, n_variables),
                         .lowered = g_new0(double, n_variables)};
  integrand.ramps = formula->jumps_with_field ? ramp_widths(formula, integrand.sizes) : NULL;
  integrand.may_vanish = g_new0(gboolean, integrand.n_levels + 1);
  integrand.levels = g_new(double, integrand.n_levels + 1);
  integrand.local = g_malloc_n(n_variables, sizeof *integrand.local);
  integrand.mass = estimate_mass(&integrand);
  return integrand;
}

void integrand_clear(Integrand *integrand) {
  calculator_clear(&integrand->calculator);
  g_free(integrand->at_nodes);
  g_free(integrand->local);
  g_free(integrand->floors);
  g_free(integrand->sizes);
  g_free(integrand->ramps);
  g_free(integrand->variables);
  g_free(integrand->lowered);
  g_free(integrand->levels);
  g_free(integrand->may_vanish);
}

/* Differences from the first node keep a constant exact, and let the normal's angle be interpolated across pi. */
static void gather(Integrand *integrand, int variable) {
  double *local = integrand->local[variable];
  local[0] = variables_at(integrand, integrand->nodes[0])[variable];
  gboolean stays_positive = integrand->formula->sources[variable] >= 0 && integrand->formula->singular_in[variable] &&
                            !integrand->formula->jumps_with[variable] && local[0] >= 0;
  for (int a = 1; a < integrand->reference->n_nodes; a++) {
    stays_positive &= variables_at(integrand, integrand->nodes[a])[variable] >= 0;
    local[a] = variables_at(integrand, integrand->nodes[a])[variable] - local[0];
    local[a] = integrand->formula->sources[variable] == FROM_ANGLE ? remainder(local[a], 2 * G_PI) : local[a];
  }
  integrand->floors[variable] = stays_positive || integrand->formula->sources[variable] == FROM_SPEED ? 0 : -INFINITY;
}

gboolean integrand_set_element(Integrand *integrand, int element) {
  const HsMesh *mesh = &integrand->state->mesh->view;
  integrand->element = element;
  for (int a = 0; a < integrand->reference->n_nodes; a++)
    integrand->nodes[a] = element_node(mesh, integrand->support, element, a);
  for (int k = 0; k < integrand->formula->n_used; k++)
    gather(integrand, integrand->formula->used[k]);
  integrand->measure = measure_of(integrand, element);
  if (integrand->support == IN_BULK)
    cell_map_init(&integrand->map, mesh, hs_mesh_cell(mesh, element));
  return integrand->support == IN_BULK || !integrand->formula->on_rim || hs_rim_edge_is_free(&mesh->rim, element);
}

/* The speed has a kink where the flow stagnates, so it is the velocity that is interpolated. */
static double speed_at(const Integrand *integrand, const double *basis) {
  HsVec2 u = {0, 0};
  for (int a = 0; a < integrand->reference->n_nodes; a++)
    u = hs_add_scaled(u, basis[a], state_velocity(integrand->state)[integrand->nodes[a]]);
  return sqrt(hs_dot(u, u) + integrand->least_speed * integrand->least_speed);
}

void integrand_move(Integrand *integrand, const double *basis) {
  const HsFormula *formula = integrand->formula;
  for (int k = 0; k < formula->n_used; k++) {
    int variable = formula->used[k];
    const double *local = integrand->local[variable];
    double value = formula->sources[variable] == FROM_SPEED
                       ? speed_at(integrand, basis)
                       : local[0] + vector_dot(integrand->reference->n_nodes - 1, basis + 1, local + 1);
    integrand->variables[variable] =
        formula->sources[variable] == FROM_ANGLE ? remainder(value, 2 * G_PI) : MAX(value, integrand->floors[variable]);
  }
}

/* Evaluates at the present point, and with each field lowered by its ramp. The levels come in pairs, in that order. */
static double evaluate_both_ends(Integrand *integrand, double *levels) {
  Expression *expression = integrand->formula->expression;
  gsize stride = integrand->ramps ? 2 : 1;
  double value = expression_value(&integrand->calculator, integrand->variables);
  for (int k = 0; k < expression->n_switches; k++)
    levels[stride * k] = expression_level(&integrand->calculator, k);
  if (!integrand->ramps)
    return value;
  for (int v = 0; v < integrand->n_variables; v++)
    integrand->lowered[v] = integrand->variables[v] - integrand->ramps[v];
  expression_value(&integrand->calculator, integrand->lowered);
  for (int k = 0; k < expression->n_switches; k++)
    levels[stride * k + 1] = expression_level(&integrand->calculator, k);
  return value;
}

void integrand_levels(Integrand *integrand, double *levels) { evaluate_both_ends(integrand, levels); }

static double value_on_ramps(Integrand *integrand) {
  Expression *expression = integrand->formula->expression;
  if (!integrand->ramps)
    return expression_value(&integrand->calculator, integrand->variables);
  double value = evaluate_both_ends(integrand, integrand->levels);
  for (gsize k = 0; k < (gsize)expression->n_switches; k++) {
    double here = integrand->levels[2 * k], lowered = integrand->levels[2 * k + 1];
    if (is_jump(expression_switch(expression, (int)k)->kind) && here * copysign(1, lowered) < 0) {
      double below = expression_value_with_last_jumps(&integrand->calculator, integrand->variables);
      return isfinite(below) ? below + (value - below) * here / (here - lowered) : value;
    }
  }
  return value;
}

static Interval nodal_range(const Integrand *integrand, int variable) {
  Interval range = {INFINITY, -INFINITY};
  for (int a = 0; a < integrand->reference->n_nodes; a++)
    range = interval_including(range, variables_at(integrand, integrand->nodes[a])[variable]);
  return range;
}

gboolean integrand_value(Integrand *integrand, double *value, GError **error) {
  if (isfinite(*value = value_on_ramps(integrand)))
    return TRUE;
  /* An interpolant can overshoot its nodal values, as below zero in sqrt(c), so the variables are held within those. */
  const HsFormula *formula = integrand->formula;
  g_autofree double *held =
      g_memdup2(variables_at(integrand, integrand->nodes[0]), integrand->n_variables * sizeof(double));
  for (int k = 0; k < formula->n_used; k++) {
    int variable = formula->used[k];
    Interval range = nodal_range(integrand, variable);
    held[variable] = CLAMP(integrand->variables[variable], range.low, range.high);
  }
  return formula_value(formula, &integrand->calculator, held, value, error);
}

/* The increment of a forward difference, over the field's size or the width of its ramp. */
static const double RELATIVE_INCREMENT = 1e-6, INCREMENT_ON_RAMP = 1e-3;

double integrand_slope(Integrand *integrand, int field, double value) {
  int variable = formula_variable_of(integrand->formula, field);
  double before = integrand->variables[variable];
  integrand->variables[variable] += integrand->ramps && integrand->ramps[variable] > 0
                                        ? INCREMENT_ON_RAMP * integrand->ramps[variable]
                                        : RELATIVE_INCREMENT * fmax(fabs(before), integrand->sizes[variable]);
  double slope = (value_on_ramps(integrand) - value) / (integrand->variables[variable] - before);
  integrand->variables[variable] = before;
  return isfinite(slope) ? slope : 0;
}

Bounds integrand_bounds(Integrand *integrand, const Interval *ranges) {
  Expression *expression = integrand->formula->expression;
  int n_ends = integrand->ramps ? 2 : 1;
  Interval *shifted = g_newa(Interval, integrand->n_variables);
  gboolean *may_switch = g_newa(gboolean, expression->n_switches + 1);
  Bounds bounds = {.range = {INFINITY, -INFINITY}};
  for (int end = 0; end < n_ends; end++) {
    for (int v = 0; v < integrand->n_variables; v++) {
      double shift = end ? integrand->ramps[v] : 0;
      shifted[v] = (Interval){MAX(ranges[v].low, integrand->floors[v]) - shift, ranges[v].high - shift};
    }
    Bounds own = expression_bounds(&integrand->calculator, shifted, may_switch);
    bounds.range = interval_including(interval_including(bounds.range, own.range.low), own.range.high);
    bounds.steepness = fmax(bounds.steepness, own.steepness);
    for (int k = 0; k < expression->n_switches; k++)
      integrand->may_vanish[n_ends * k + end] =
          may_switch[k] && (end == 0 || is_jump(expression_switch(expression, k)->kind));
  }
  return bounds;
}

/* A region is negligible if the formula's variation there, times its measure, is below this fraction of the accuracy
 * times the formula's mass. The quadrature's error there is far smaller still. */
static const double NEGLIGIBLE_SHARE = 0.1;

gboolean integrand_is_negligible(const Integrand *integrand, Bounds bounds, double measure) {
  return measure * (bounds.range.high - bounds.range.low) <=
         NEGLIGIBLE_SHARE * formula_accuracy(integrand->formula) * integrand->mass;
}

/* An interpolant is assumed to pass the range of its nodal values by at most this fraction of that range. */
static const double OVERSHOOT = 0.05;
/* The rule of an element of order p can follow a steepness of p over this, up to 1. */
static const double ORDER_FOR_FULL_STEEPNESS = 4;

/* The velocity is not a reason to subdivide an element. The rule would change with each guess of the flow, and no
 * iteration could converge. */
static Bounds bounds_on_element(Integrand *integrand) {
  const HsFormula *formula = integrand->formula;
  Interval *ranges = g_newa(Interval, integrand->n_variables);
  memset(ranges, 0, integrand->n_variables * sizeof(Interval));
  for (int k = 0; k < formula->n_used; k++) {
    int variable = formula->used[k];
    ranges[variable] = interval_widened(nodal_range(integrand, variable), OVERSHOOT);
    if (is_velocity_source(formula->sources[variable]))
      ranges[variable].low = ranges[variable].high;
  }
  return integrand_bounds(integrand, ranges);
}

gboolean integrand_is_resolved(Integrand *integrand) {
  Bounds bounds = bounds_on_element(integrand);
  if (integrand_is_negligible(integrand, bounds, integrand->measure))
    return TRUE;
  for (int level = 0; level < integrand->n_levels; level++)
    if (integrand->may_vanish[level])
      return FALSE;
  return bounds.steepness <= fmin(integrand->reference->order / ORDER_FOR_FULL_STEEPNESS, 1);
}

/* To an element, a front of this steepness is as good as a jump. */
static const double STEEPNESS_OF_JUMP = 10;

gboolean integrand_may_jump(Integrand *integrand) {
  Bounds bounds = bounds_on_element(integrand);
  for (int level = 0; level < integrand->n_levels; level++)
    if (integrand->may_vanish[level] &&
        is_jump(expression_switch(integrand->formula->expression, integrand->ramps ? level / 2 : level)->kind))
      return TRUE;
  return bounds.steepness > STEEPNESS_OF_JUMP;
}

gboolean formula_can_be_interpolated(HsFormula *formula, const HsState *state, Support support) {
  if (!formula->expression)
    return TRUE;
  if (formula->jumps_with_field || formula_uses(formula, FROM_X) || formula_uses(formula, FROM_Y) ||
      formula_uses(formula, FROM_SPEED))
    return FALSE;
  if (expression_is_polynomial(formula->expression))
    return TRUE;
  g_auto(Integrand) integrand = integrand_new(formula, state, support, 0);
  for (int e = 0; e < support_n_elements(&state->mesh->view, support); e++)
    if (integrand_set_element(&integrand, e) && !integrand_is_resolved(&integrand))
      return FALSE;
  return TRUE;
}
