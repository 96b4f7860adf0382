/* What an expression can do while each of its variables stays within an interval, by interval arithmetic. No sample
 * points are involved, so no feature is too narrow to be noticed. */
#pragma once

#include "config/expression.h"

typedef struct {
  Interval range; /* contains every value */
  /* The largest change in the argument of any function, over the change that a polynomial of modest degree can follow.
   * Up to 1, the expression has no narrow feature but its switches. */
  double steepness;
} Bounds;

/* `may_switch` gets, for each switch, whether it can flip and so change the expression's value. */
Bounds expression_bounds(const Calculator *calculator, const Interval *variables, gboolean *may_switch);

static inline Interval interval_including(Interval a, double value) {
  return (Interval){MIN(a.low, value), MAX(a.high, value)};
}

/* The interval with this fraction of its width added at each end. */
static inline Interval interval_widened(Interval a, double fraction) {
  return (Interval){a.low - fraction * (a.high - a.low), a.high + fraction * (a.high - a.low)};
}

/* The least magnitude within an interval. */
static inline double interval_least_magnitude(Interval a) { return MAX(MAX(a.low, -a.high), 0); }
