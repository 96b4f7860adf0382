/* Amounts are the quantities that a flow may conserve: each loop's area, each field's mass in each region, and each
 * scalar. Each is made dimensionless by dividing it by its block's size and by its `volume`. */
#pragma once

#include "analysis/coordinates.h"
#include "mesh/mesh.h"
#include "model/model.h"

typedef struct {
  const Block *block;
  int region;    /* the drop or the loop */
  double volume; /* the loop's length, or the drop's area, at the origin of the coordinates; 1 for a scalar */
} Amount;

/* Lists all the amounts, as a GArray of Amount. */
GArray *amounts_list(const Coordinates *coordinates);

/* The value of each amount in a state. The caller frees the array. */
double *amounts_measure(const GArray *amounts, const HsState *state);

/* Adds to the coordinates u a uniform change that increases one amount of this state by about `by`. */
void amount_increase(const HsState *state, const Amount *amount, double by, double *u);

/* The amounts with which a run of this model would start: the areas of its initial rim, and the mean values of its
 * initial fields on `mesh`. The caller frees the array. */
double *amounts_at_start(const Coordinates *coordinates, const GArray *amounts, const Model *model,
                         const HsRim *initial, const Mesh *mesh, GError **error);
