/* Amounts are the quantities that a flow may conserve: the volume of each loop and each trapped body of air, each
 * field's mass in each region, and each scalar. Each is made dimensionless by dividing it by its block's size and by
 * its `extent`. */
#pragma once

#include "analysis/coordinates.h"
#include "mesh/mesh.h"
#include "model/model.h"
#include "rim/areas.h"

typedef struct {
  const Block *block;
  VolumeKind kind; /* of a volume */
  int region;      /* the drop, the loop or the body of air */
  double extent;   /* at the origin of the coordinates: how much the amount grows if its block's values all grow by 1 */
} Amount;

/* Lists all the amounts, as a GArray of Amount. */
GArray *amounts_list(const Coordinates *coordinates);

/* The value of each amount in a state, in the gap of this model. The caller frees the array. */
double *amounts_measure(const GArray *amounts, const HsState *state, const Model *model);

/* Adds to the coordinates u a uniform change that increases one amount of this state by about `by`. */
void amount_increase(const HsState *state, const Amount *amount, double by, double *u);

/* The amounts with which a run of this model would start: the volumes of its initial rim, and the mean values of its
 * initial fields on `mesh`. The caller frees the array. */
double *amounts_at_start(const Coordinates *coordinates, const GArray *amounts, const Model *model,
                         const HsRim *initial, const Mesh *mesh, GError **error);
