/* New rim nodes, at the spacing that a remesher has asked for. */
#pragma once

#include "outline/domain.h"

#include <heleshaw/remesher.h>

/* Returns a new rim with the given spacing, or with the present spacing if `spacing` is NULL. The new nodes lie on the
 * outline of `initial`, or on a curve through the present nodes if `initial` is NULL. */
HsRim *respace_rim(const HsMeshReview *review, const InitialDomain *initial, const double *spacing, GError **error);

/* Lowers a spacing to what the walls of a chamber need. No edge is longer than `longest`. */
void respace_limit_by_walls(const HsRim *rim, double longest, double *spacing);
