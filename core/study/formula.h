/* The inside of a formula. */
#pragma once

#include <heleshaw/formula.h>

/* Where a variable's value comes from at a node: a field's index, or one of these. */
enum { FROM_X = -1, FROM_Y = -2, FROM_TIME = -3, FROM_CALLER = -4 };

struct HsFormula {
  gpointer parser; /* muParser's handle */
  char *label;     /* for messages */
  GPtrArray *names;
  int *sources;
  double *values;
  double scan_interval; /* how finely it is scanned in time; 0 if it does not depend on t */
};

/* Evaluates at the variables' present values. A result that is not finite is an HS_ERROR_STEP. */
gboolean formula_value(HsFormula *formula, double *result, GError **error);
