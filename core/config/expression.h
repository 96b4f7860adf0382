/* Arithmetic expressions in named variables. The core reads them itself, because it needs more than their values: it
 * must know where they switch, and how far they can vary between the points at which they are evaluated. */
#pragma once

#include "config/operation.h"

typedef struct {
  double low, high;
} Interval;

typedef struct {
  GArray *operations;
  int n_switches, *switches; /* the indices of the operations that have a jump or a kink */
} Expression;

/* Takes ownership of the operations. */
Expression *expression_new(GArray *operations);
void expression_free(Expression *expression);

/* An expression with room for its intermediate results. The expression itself never changes, so threads can share it.
 */
typedef struct {
  const Expression *expression;
  /* By operation, for the latest value or bounds: */
  double *results;
  Interval *ranges;
  gboolean *matters;
} Calculator;

/* For a NULL expression, the calculator is empty. */
Calculator calculator_new(const Expression *expression);
void calculator_clear(Calculator *calculator);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Calculator, calculator_clear)

double expression_value(const Calculator *calculator, const double *variables);

/* Works as expression_value() does, but each jump keeps the result that it had in the latest evaluation. */
double expression_value_with_last_jumps(const Calculator *calculator, const double *variables);

static inline const Operation *expression_switch(const Expression *expression, int k) {
  return &g_array_index(expression->operations, Operation, expression->switches[k]);
}

/* The level (see operation.h) of switch k, at the variables of the latest expression_value(). */
double expression_level(const Calculator *calculator, int k);

/* A new expression, in which `inner` stands for one variable of `outer`. Variable k of `inner` becomes the variable
 * `renumbered[k]`. */
Expression *expression_substitute(const Expression *outer, int variable, const Expression *inner,
                                  const int *renumbered);

/* The expression factor * left * right. `left` may be NULL. Variable k of `right` becomes `renumbered[k]`. */
Expression *expression_multiply(double factor, const Expression *left, const Expression *right, const int *renumbered);

gboolean expression_uses(const Expression *expression, int variable);

/* Whether the expression only adds and multiplies its variables. */
gboolean expression_is_polynomial(const Expression *expression);

/* Whether the expression has a jump whose place depends on a variable. */
gboolean expression_jumps_with(const Expression *expression, int variable);

/* Whether a variable enters a divisor, a power, or a function such as sqrt that has a limited domain. */
gboolean expression_is_singular_in(const Expression *expression, int variable);
