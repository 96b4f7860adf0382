/* The values of a formula's variables at the nodes of a state. */
#pragma once

#include "model/formula.h"
#include "state/drops.h"

/* A formula and a state, with those measurements of the state that the formula uses. */
typedef struct {
  HsFormula *formula;
  const HsState *state;
  double area, least_speed;
  HsVec2 *normals;
  double *curvature;
  DropShape *drops;
  Calculator calculator;
  double *variables; /* at the present node */
} Evaluator;

Evaluator evaluator_new(HsFormula *formula, const HsState *state);
void evaluator_clear(Evaluator *evaluator);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Evaluator, evaluator_clear)

/* Sets the variables to their values at a node, at `delay` after the state's time. */
void evaluator_load(const Evaluator *evaluator, int node, double delay);

/* A formula of the rim applies to the free rim only, and is zero on walls and ports. */
gboolean evaluator_applies_at(const Evaluator *evaluator, int node);

/* The variable `speed` is the norm of the velocity and this small number, so that a power of it is positive and finite
 * where the flow stagnates. */
double state_least_speed(const HsState *state);

/* A formula's value at a node, and its derivatives with respect to the curvature and the flow there. */
typedef struct {
  double value, by_curvature, by_pressure;
  HsVec2 by_velocity;
} Partials;

/* The derivatives are central differences. One that is not finite counts as zero. */
Partials *formula_partials(HsFormula *formula, const HsState *state, double delay, int n_nodes);

/* The formula's value for the evaluator's present variables, or NAN. */
double evaluator_value(const Evaluator *evaluator);
