/* A compiled formula, which is an expression from the study or a C function, with the source of each of its
 * variables. */
#pragma once

#include "config/expression.h"

#include <heleshaw/formula.h>
#include <heleshaw/remesher.h>

/* Where a variable's value comes from at a node: a field's index, or one of these. */
enum {
  FROM_X = -1,
  FROM_Y = -2,
  FROM_TIME = -3,
  FROM_AREA = -4,
  FROM_NX = -5,
  FROM_NY = -6,
  FROM_ANGLE = -7,
  FROM_CURVATURE = -8,
  FROM_NORMAL_SPEED = -9,
  FROM_VELOCITY_X = -10,
  FROM_VELOCITY_Y = -11,
  FROM_SPEED = -12,
  FROM_CENTROID_X = -13,
  FROM_CENTROID_Y = -14,
  FROM_DROP_AREA = -15,
  FROM_GAP = -16,
  FROM_CALLER = -17
};

static inline gboolean is_velocity_source(int source) { return source <= FROM_NORMAL_SPEED && source >= FROM_SPEED; }

struct HsFormula {
  Expression *expression; /* NULL if the formula is written in C */
  HsFormulaFunc function; /* that C function, whose first argument is `self` */
  gpointer self;
  char *label;               /* for messages */
  GPtrArray *names;          /* of the variables */
  int n_listed;              /* those that the plugin listed come first */
  int *sources;              /* by variable: a field's index, or one of the FROM_ constants */
  int n_used, *used;         /* the indices of the variables that the formula depends on */
  gboolean on_rim;           /* the formula is evaluated on the free rim only, and may use the rim's fields */
  gboolean may_switch;       /* it has a comparison, a kink or a steep function, or is written in C */
  gboolean *jumps_with;      /* by variable: the place of a jump depends on it */
  gboolean *singular_in;     /* by variable: as expression_is_singular_in() says */
  gboolean jumps_with_field; /* the place of a jump depends on some field */
  const HsGoal *goal;
  double scan_interval; /* the time between samples in the search for pulses; 0 if t is not used */
};

/* The variables of a formula of place and time, such as the gap. */
#define PLACE_VARIABLES "x y t"
enum { VARIABLE_X, VARIABLE_Y, VARIABLE_T, N_PLACE_VARIABLES };

/* Such a formula, which takes ownership of the expression. The plugin that is being set up owns the formula. */
HsFormula *formula_of_place(const HsSetup *setup, Expression *expression, const char *label, gboolean may_switch);

/* Whether the formula depends on `source`, which is a field's index or one of the FROM_ constants. */
gboolean formula_uses(const HsFormula *formula, int source);

static inline gboolean formula_varies_in_time(const HsFormula *formula) { return formula->scan_interval > 0; }

/* Whether it depends on the velocity, and whether on that or the pressure. */
gboolean formula_reads_velocity(const HsFormula *formula);
gboolean formula_reads_flow(const HsFormula *formula);

/* The index among the formula's variables of a source that it uses. */
int formula_variable_of(const HsFormula *formula, int source);

/* The relative accuracy to which the formula is integrated. */
double formula_accuracy(const HsFormula *formula);

/* The calculator must be one for the formula's expression. A result that is not finite is an HS_ERROR_STEP. */
gboolean formula_value(const HsFormula *formula, const Calculator *calculator, const double *variables, double *result,
                       GError **error);
