/* New rim nodes, at the spacing that a remesher has asked for. */
#pragma once

#include "outline/domain.h"

#include <heleshaw/remesher.h>

/* Returns new nodes for a rim, which is the review's or some of its loops. They have the given spacing, or the present
 * one if `spacing` is NULL. They lie on the outline of `initial`, or on a curve through the present nodes if `initial`
 * is NULL. */
HsRim *respace_rim(const HsMeshReview *review, const HsRim *rim, const InitialDomain *initial, const double *spacing,
                   GError **error);

/* Fails if a new rim crosses itself. */
gboolean respace_check_crossing(const HsRim *rim, GError **error);

/* Lowers a spacing to what the walls of a chamber need. No edge is longer than `longest`. */
void respace_limit_by_walls(const HsRim *rim, double longest, double *spacing);
