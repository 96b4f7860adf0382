/* The quantities that a flow may conserve: each loop's area, each field's mass in each piece, and each scalar. They are
 * measured against their usual sizes. */
#pragma once

#include "analysis/coordinates.h"
#include "mesh/mesh.h"
#include "model/model.h"

typedef struct {
  const Block *block;
  int region;
  double volume; /* the loop's length, or the drop's area, at the chart's origin */
} Amount;

/* A GArray of Amount. */
GArray *amounts_list(const Coordinates *coordinates);

/* The caller frees the array. */
double *amounts_measure(const GArray *amounts, const HsState *state);

/* Adds to u an even change that raises one amount of this state by about `by`. */
void amount_increase(const HsState *state, const Amount *amount, double by, double *u);

/* The amounts with which a run of this model would start: the areas of its initial rim, and the mean values of its
 * initial fields on `mesh`. The caller frees the array. */
double *amounts_at_start(const Coordinates *coordinates, const GArray *amounts, const Model *model,
                         const HsRim *initial, const Mesh *mesh, GError **error);
