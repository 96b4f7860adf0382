/* The inside of a formula. */
#pragma once

#include "config/expression.h"

#include <heleshaw/formula.h>

/* Where a variable's value comes from at a node: a field's index, or one of these. */
enum {
  FROM_X = -1,
  FROM_Y = -2,
  FROM_TIME = -3,
  FROM_AREA = -4,
  FROM_NX = -5,
  FROM_NY = -6,
  FROM_ANGLE = -7,
  FROM_CALLER = -8
};

struct HsFormula {
  Expression *expression; /* NULL if the formula is written in C */
  HsFormulaFunc function; /* that C function, whose first argument is `self` */
  gpointer self;
  char *label; /* for messages */
  GPtrArray *names;
  int *sources;
  double *values;
  int n_used, *used; /* the variables that its value depends on */
  gboolean on_rim;
  gboolean may_switch;  /* it has a comparison, a kink or a steep function, or is written in C */
  double scan_interval; /* how finely it is scanned in time; 0 if it does not depend on t */
};

/* Whether its value depends on a field, or on another source of a variable. */
gboolean formula_uses(const HsFormula *formula, int source);

/* Evaluates at the variables' present values. A result that is not finite is an HS_ERROR_STEP. */
gboolean formula_value(HsFormula *formula, double *result, GError **error);
