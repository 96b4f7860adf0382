/* Aitken-Neville extrapolation. A first-order method crosses one step in 1, 2, ... k equal substeps. The polynomial
 * through those k results, taken at a substep of zero length, is a result of order k. */
#pragma once

#include "stepping/stepper.h"

/* The results of crossing one step with each number of substeps. */
typedef struct {
  const HsState *start;
  int n_results;
  HsState *results[HIGHEST_ORDER]; /* results[j] is after j + 1 substeps */
  HsState *half;                   /* after the first of two substeps */
} Tableau;

void tableau_clear(Tableau *tableau);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Tableau, tableau_clear)

/* The number of substeps in a step of this order. */
static inline int substeps_at(int order) { return order * (order + 1) / 2; }

/* Adds the next result, by crossing a step of length dt in one more substep than the last result used. */
gboolean tableau_add_result(Tableau *tableau, Stepper *stepper, double dt, SchemeReport *report, GError **error);

/* The weight of the result with `substeps` substeps, in the extrapolation from the results with `first` to `last`. */
double extrapolation_weight(int substeps, int first, int last);

/* The state that all the results extrapolate to. */
HsState *tableau_extrapolate(const Tableau *tableau, GError **error);
