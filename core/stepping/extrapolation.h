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

/* The number of substeps in crossing k of a step, counted from 0, and in a whole step of some order. */
static inline int substeps_in(int crossing) { return crossing + 1; }
static inline int substeps_at(int order) { return order * (order + 1) / 2; }

/* The results that a step of length dt is to get. */
typedef struct {
  double dt;
  int n_results;
  /* A second tableau for the same step, from a nearby start, and how many results it is to get; or NULL and 0. Its
   * crossings reuse the factorisations of the first's. If one fails, that tableau just has fewer results. */
  Tableau *shadow;
  int n_shadow_results;
} TableauRequest;

/* Makes the crossings that the tableau lacks. Adds the schemes' iterations to the report, and sets its limits on the
 * step from the first crossing. */
gboolean tableau_fill(Tableau *tableau, Stepper *stepper, Team *team, TableauRequest request, SchemeReport *report,
                      GError **error);

/* Drops the results after the first n. */
void tableau_truncate(Tableau *tableau, int n);

/* The weight of crossing k, in the extrapolation from the crossings from `first` up to, but not including, `end`. */
double extrapolation_weight(int k, int first, int end);

/* The state that all the results extrapolate to. */
HsState *tableau_extrapolate(const Tableau *tableau, GError **error);
