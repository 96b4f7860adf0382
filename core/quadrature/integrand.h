/* An integrand is a formula on one element at a time. It can be evaluated at any point of the element, from the
 * interpolants of its variables.
 *
 * A field can stick at the value where its own reaction jumps, as a nutrient does where it is used up. The reaction
 * there lies between its two values. To give it such values, a jump that depends on a field is spread over a *ramp*:
 * a narrow range of the field, just above the jump, across which the formula changes linearly. */
#pragma once

#include "config/bounds.h"
#include "element/cell.h"
#include "model/formula.h"
#include "model/model.h"

typedef struct {
  HsFormula *formula;
  Calculator calculator;
  const HsState *state;
  Support support;
  const Reference *reference;
  int n_variables;
  /* The formula jumps or has a kink only where one of its levels changes sign. Each switch has a level, or if there are
   * ramps, one for each end of its ramp. */
  int n_levels;
  double mass; /* roughly, a lower bound on the integral of the formula's magnitude; subdivision raises it */

  int element, nodes[MAX_NODES_PADDED];
  CellMap map;                       /* of a cell */
  double measure;                    /* roughly, the element's area or length */
  double (*local)[MAX_NODES_PADDED]; /* [variable][node of the element]: the first node's value, then the others' less
                                        that */

  /* By variable: its least value on the element. This is 0 for a field that is not negative at the nodes, whose
   * interpolant might else dip to a pole or out of the formula's domain, and otherwise minus infinity. */
  double *floors;
  double *at_nodes;   /* [node][variable] */
  double *sizes;      /* by variable: the size of its field, or 1 if that is zero everywhere */
  double *ramps;      /* by variable: the width of its ramps, or 0; NULL if no variable has any */
  double least_speed; /* as state_least_speed() gives it */
  double *variables;  /* at the present point */
  double *lowered;    /* the same, less the ramps */
  double *levels;
  gboolean *may_vanish; /* by level: it can change sign within the latest bounds */
} Integrand;

/* The formula must be an expression. Its time is `delay` after that of the state. */
Integrand integrand_new(HsFormula *formula, const HsState *state, Support support, double delay);
void integrand_clear(Integrand *integrand);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Integrand, integrand_clear)

/* Returns FALSE for an edge on a wall, if the formula is one of the free rim. */
gboolean integrand_set_element(Integrand *integrand, int element);

/* Moves to the point at which the element's basis functions have these values. */
void integrand_move(Integrand *integrand, const double *basis);

/* At the present point: the value, its derivative with respect to a field, and the levels. */
gboolean integrand_value(Integrand *integrand, double *value, GError **error);
double integrand_slope(Integrand *integrand, int field, double value);
void integrand_levels(Integrand *integrand, double *levels);

/* The bounds while each variable stays within its range. This also sets `may_vanish`. */
Bounds integrand_bounds(Integrand *integrand, const Interval *ranges);

/* Whether the formula's variation within its bounds can be neglected, on a region of this area or length. */
gboolean integrand_is_negligible(const Integrand *integrand, Bounds bounds, double measure);

/* Whether the formula is smooth and gentle enough on the present element for the element's own quadrature rule. */
gboolean integrand_is_resolved(Integrand *integrand);

/* Whether it may have a jump there, or a front that is far too steep for the element. */
gboolean integrand_may_jump(Integrand *integrand);

/* Whether the nodal values of a formula can stand for it. That needs a formula that depends on place only through
 * fields, for the mesh to resolve, and that is resolved on every element. It is assumed of a function in C. */
gboolean formula_can_be_interpolated(HsFormula *formula, const HsState *state, Support support);
