#include "config/bounds.h"

#include <string.h>

static const Interval ANYTHING = {-INFINITY, INFINITY};

static Interval between(double a, double b) {
  return isnan(a) || isnan(b) ? ANYTHING : (Interval){MIN(a, b), MAX(a, b)};
}
static Interval hull(Interval a, Interval b) { return (Interval){MIN(a.low, b.low), MAX(a.high, b.high)}; }
static double width_of(Interval a) { return a.high - a.low; }
static double magnitude_of(Interval a) { return MAX(-a.low, a.high); }
static gboolean is_zero(Interval a) { return a.low == 0 && a.high == 0; }
static gboolean has_zero(Interval a) { return a.low <= 0 && a.high >= 0; }

/* The range of a number's truth, which is 0 at zero and 1 elsewhere. */
static Interval truth_of(Interval a) { return (Interval){!has_zero(a), !is_zero(a)}; }

static Interval product(Interval a, Interval b) {
  if (is_zero(a) || is_zero(b))
    return (Interval){0, 0};
  return hull(between(a.low * b.low, a.low * b.high), between(a.high * b.low, a.high * b.high));
}

static Interval reciprocal(Interval a) { return has_zero(a) ? ANYTHING : between(1 / a.low, 1 / a.high); }

static gboolean is_whole_number(Interval a) { return a.low == a.high && a.low == floor(a.low); }

static Interval logarithm(Interval a) { return between(log(MAX(a.low, 0)), log(MAX(a.high, 0))); }

static Interval power(Interval a, Interval b) {
  if (!is_whole_number(b)) {
    Interval exponent = product(b, logarithm(a));
    return between(exp(exponent.low), exp(exponent.high));
  }
  Interval ends = between(pow(a.low, b.low), pow(a.high, b.low));
  return !has_zero(a) || b.low == 0 ? ends : b.low < 0 ? ANYTHING : hull(ends, (Interval){0, 0});
}

/* The distance from an interval to the nearest of the points first + k period. It is negative if one lies inside. */
static double distance_to_lattice(Interval a, double first, double period) {
  double next = first + period * ceil((a.low - first) / period);
  return isfinite(width_of(a)) ? MIN(next - a.high, a.low - (next - period)) : -1;
}

static Interval function_range(const Function *function, Interval a) {
  if (function->shape == SHAPE_SINGULAR)
    a = (Interval){CLAMP(a.low, function->low, function->high), CLAMP(a.high, function->low, function->high)};
  Interval ends = between(function->value(a.low), function->value(a.high));
  double crest = function->value == sin ? G_PI / 2 : 0;
  switch (function->shape) {
  case SHAPE_HYPERBOLIC:
    return has_zero(a) ? hull(ends, between(function->value(0), function->value(0))) : ends;
  case SHAPE_TANGENT:
    return distance_to_lattice(a, G_PI / 2, G_PI) > 0 ? ends : ANYTHING;
  case SHAPE_WAVE:
    return (Interval){distance_to_lattice(a, crest + G_PI, 2 * G_PI) > 0 ? ends.low : -1,
                      distance_to_lattice(a, crest, 2 * G_PI) > 0 ? ends.high : 1};
  default:
    return ends;
  }
}

/* Whether atan2(y, x) can meet its jump, along the negative x axis. */
static gboolean meets_branch_cut(Interval y, Interval x) { return x.low <= 0 && has_zero(y); }

static Interval angle_range(Interval y, Interval x) {
  if (meets_branch_cut(y, x))
    return (Interval){-G_PI, G_PI};
  return hull(between(atan2(y.low, x.low), atan2(y.low, x.high)), between(atan2(y.high, x.low), atan2(y.high, x.high)));
}

static Interval square(Interval a) {
  double least = interval_least_magnitude(a), most = magnitude_of(a);
  return (Interval){least * least, most * most};
}

static Interval range_of(const Operation *operation, const Interval *ranges, const Interval *variables) {
  Interval a = ranges[operation->operands[0]], b = ranges[operation->operands[1]], c = ranges[operation->operands[2]];
  switch (operation->kind) {
  case OP_NUMBER:
    return between(operation->number, operation->number);
  case OP_VARIABLE:
    return variables[operation->variable];
  case OP_NEGATE:
    return (Interval){-a.high, -a.low};
  case OP_SQUARE:
    return square(a);
  case OP_POSITIVE:
    return (Interval){a.low > 0, a.high > 0};
  case OP_NOT_NEGATIVE:
    return (Interval){a.low >= 0, a.high >= 0};
  case OP_ROUND:
    return (Interval){floor(a.low + 0.5), floor(a.high + 0.5)};
  case OP_FUNCTION:
    return function_range(operation->function, a);
  case OP_ADD:
    return between(a.low + b.low, a.high + b.high);
  case OP_SUBTRACT:
    return between(a.low - b.high, a.high - b.low);
  case OP_MULTIPLY:
    return operation->operands[0] == operation->operands[1] ? square(a) : product(a, b);
  case OP_DIVIDE:
    return product(a, reciprocal(b));
  case OP_POWER:
    return power(a, b);
  case OP_MAX:
    return (Interval){MAX(a.low, b.low), MAX(a.high, b.high)};
  case OP_ATAN2:
    return angle_range(a, b);
  case OP_EQUAL:
    return (Interval){width_of(hull(a, b)) == 0, a.low <= b.high && b.low <= a.high};
  case OP_AND:
    return product(truth_of(a), truth_of(b));
  case OP_OR:
    return (Interval){!has_zero(a) || !has_zero(b), !is_zero(a) || !is_zero(b)};
  default:
    return is_zero(a) ? c : has_zero(a) ? hull(b, c) : b;
  }
}

/* A polynomial of modest degree follows exp(a) or sin(a) while a changes by this much. */
static const double GENTLE_CHANGE = 2;
/* An exponential is negligible where its argument is below minus this. */
static const double NEGLIGIBLE_EXPONENT = 36;
/* Left of zero an exponential is small, so its argument may change by this fraction of its magnitude besides. */
static const double TAIL_ALLOWANCE = 0.3;
/* Powers up to this degree are gentle everywhere. */
enum { GENTLE_DEGREE = 4 };

static double exponential_steepness(Interval a) {
  return a.high < -NEGLIGIBLE_EXPONENT ? 0 : width_of(a) / (GENTLE_CHANGE + TAIL_ALLOWANCE * MAX(-a.high, 0));
}

/* Near a singularity, an argument may change by as much as its distance from it. */
static double singular_steepness(Interval a, double distance) {
  return width_of(a) == 0 ? 0 : distance > 0 ? width_of(a) / distance : INFINITY;
}

static double function_steepness(const Function *function, Interval a) {
  switch (function->shape) {
  case SHAPE_EXPONENTIAL:
    return exponential_steepness(a);
  case SHAPE_TANGENT:
    return singular_steepness(a, distance_to_lattice(a, G_PI / 2, G_PI));
  case SHAPE_SIGMOID:
    return width_of(a) / (1 + interval_least_magnitude(a));
  case SHAPE_SINGULAR:
    return singular_steepness(a, MIN(a.low - function->low, function->high - a.high));
  default:
    return width_of(a) / GENTLE_CHANGE;
  }
}

static double power_steepness(Interval a, Interval b) {
  if (!is_whole_number(b) || b.low < 0)
    return MAX(singular_steepness(a, interval_least_magnitude(a)),
               exponential_steepness(product(b, logarithm(a.high < 0 ? between(-a.low, -a.high) : a))));
  return b.low <= GENTLE_DEGREE ? 0 : b.low / GENTLE_DEGREE * width_of(a) / magnitude_of(a);
}

static double steepness_of(const Operation *operation, const Interval *ranges) {
  Interval a = ranges[operation->operands[0]], b = ranges[operation->operands[1]];
  switch (operation->kind) {
  case OP_FUNCTION:
    return function_steepness(operation->function, a);
  case OP_DIVIDE:
    return singular_steepness(b, interval_least_magnitude(b));
  case OP_POWER:
    return power_steepness(a, b);
  case OP_ROUND:
    return width_of(a);
  case OP_ATAN2:
    return singular_steepness((Interval){0, MAX(width_of(a), width_of(b))},
                              hypot(interval_least_magnitude(a), interval_least_magnitude(b)));
  default:
    return 0;
  }
}

/* Whether operand k can affect the result. It cannot if it lies in a branch that is not taken. */
static gboolean operand_matters(const Operation *operation, const Interval *ranges, int k) {
  Interval a = ranges[operation->operands[0]];
  if (operation->kind == OP_MAX)
    return ranges[operation->operands[k]].high >= ranges[operation->operands[1 - k]].low;
  return operation->kind != OP_SELECT || (k == 1 ? !is_zero(a) : has_zero(a));
}

static gboolean can_flip(const Operation *operation, const Interval *ranges) {
  if (operation->kind == OP_MAX)
    return operand_matters(operation, ranges, 0) && operand_matters(operation, ranges, 1);
  return operation->kind != OP_ATAN2 ||
         meets_branch_cut(ranges[operation->operands[0]], ranges[operation->operands[1]]);
}

/* A forward pass finds the range of each operation. A backward pass then finds the operations that matter, which are
 * those that vary and can affect the result. */
Bounds expression_bounds(const Calculator *calculator, const Interval *variables, gboolean *may_switch) {
  const Expression *expression = calculator->expression;
  const Operation *operations = (const Operation *)expression->operations->data;
  Interval *ranges = calculator->ranges;
  int n = (int)expression->operations->len;
  for (int i = 0; i < n; i++)
    ranges[i] = range_of(&operations[i], ranges, variables);
  gboolean *matters = memset(calculator->matters, 0, n * sizeof(gboolean));
  matters[n - 1] = TRUE;
  Bounds bounds = {.range = ranges[n - 1]};
  for (int i = n - 1; i >= 0; i--) {
    if (!(matters[i] &= ranges[i].low != ranges[i].high))
      continue;
    double steepness = steepness_of(&operations[i], ranges);
    bounds.steepness = isnan(steepness) ? INFINITY : MAX(bounds.steepness, steepness);
    for (int k = 0; k < operation_n_operands(operations[i].kind); k++)
      matters[operations[i].operands[k]] |= operand_matters(&operations[i], ranges, k);
  }
  for (int k = 0; k < expression->n_switches; k++)
    may_switch[k] = matters[expression->switches[k]] && can_flip(expression_switch(expression, k), ranges);
  return bounds;
}
