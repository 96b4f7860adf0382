/* The mobility within cells. The forcing has it at the nodes, from which it is usually interpolated. But a factor that
 * the study gives as a formula of place, or with a switch, is evaluated wherever it is needed. */
#pragma once

#include "element/element.h"
#include "model/gap.h"

#include <heleshaw/step.h>

typedef struct {
  const HsStep *step;
  GArray *integrands;  /* of the forcing's mobility_formulas */
  double *rest;        /* by node: the product of all the other factors */
  GapProfile *gap;     /* NULL unless the gap varies from place to place */
  double *gap_cubes;   /* by node: b^3, which is then a factor of `rest` */
  gboolean is_uniform; /* `rest` is the same at all nodes */
  double jump_error;   /* summed over the cells so far: how much too well they conduct, times their areas */
  int jump_cell;       /* the last of those cells */
} Mobility;

Mobility mobility_new(const HsStep *step);
void mobility_clear(Mobility *mobility);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Mobility, mobility_clear)

/* If the cell's own quadrature rule will do, fills `at_points` and returns NULL. Otherwise returns the RulePoints of
 * one that follows the formulas, whose weights include the mobility. */
GArray *mobility_in_cell(Mobility *mobility, int index, const Element *cell, double *at_points);

/* Warns if the jumps in the cells that have been visited make the flow miss the study's accuracy by far. */
void mobility_warn_of_jumps(const Mobility *mobility);
