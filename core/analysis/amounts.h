/* The quantities that a flow may conserve: each loop's area, each field's mass in each piece, and each scalar. They are
 * measured against their usual sizes. */
#pragma once

#include "analysis/chart.h"

typedef struct {
  const Block *block;
  int piece;
  double volume; /* the loop's length, or the drop's area, at the chart's origin */
} Amount;

/* A GArray of Amount. */
GArray *amounts_list(const Chart *chart);

/* The caller frees the array. */
double *amounts_measure(const GArray *amounts, const HsState *state);

/* Adds to u an even change that raises one amount of this state by about `by`. */
void amount_raise(const HsState *state, const Amount *amount, double by, double *u);

/* The amounts with which a run of this study would start: its own areas, and the mean values of its initial fields on
 * `mesh`. The caller frees the array. */
double *amounts_at_start(const Chart *chart, const GArray *amounts, const HsStudy *study, const Mesh *mesh,
                         GError **error);
