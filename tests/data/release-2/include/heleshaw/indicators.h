/* Error indicators: how well a mesh resolves a state, place by place. They are estimates, good to a small factor, and
 * cannot see an error that an instability has amplified. docs/accuracy.md has their formulas. */
#pragma once

#include <heleshaw/mesh.h>

G_BEGIN_DECLS

/* For each node, the error that the rim's spacing causes there, as a length. It goes as the spacing to the power
 * order + 1. */
void hs_rim_error(const HsRim *rim, double *errors);

/* The amplitude, as a length, of the rim's ripple from node to node. It is near zero on a resolved rim. */
double hs_rim_zigzag(const HsRim *rim, int node);

/* For each rim node, sqrt(sigma / (dp/dn)), or infinity where the pressure does not rise outwards.
 * Waves longer than 2 pi times this grow. */
void hs_capillary_lengths(const HsMesh *mesh, const double *pressure, double surface_tension, double *lengths);

/* For each cell, the side of the equilateral triangle with its area. */
void hs_cell_sizes(const HsMesh *mesh, double *sizes);

/* For each cell, the error of a nodal field between its nodes. It goes as the size to the power order + 1. */
void hs_field_error(const HsMesh *mesh, const double *field, double *errors);

/* The same for each edge, of a field on the rim. */
void hs_rim_field_error(const HsRim *rim, const double *field, double *errors);

/* The indicators of one field: by cell, or by rim edge for a field on the rim. */
typedef struct {
  double *error;  /* over the field's size; NULL for the velocity */
  double *peclet; /* drift past the mesh, times node spacing, over twice the diffusivity; NULL without an equation */
  double diffusivity; /* NAN without an equation */
  gboolean on_rim, steady;
  double least_size; /* worth resolving, while the jump or layer that a merge or a split has left is young; else 0 */
  /* Where the field is pressed hardest against the rim, and how many times thinner than the spacing its layer is. */
  int layer_node;
  double layer_peclet;
} HsFieldIndicators;

/* All the indicators of one state. The core owns them, and later releases may append members. */
typedef struct {
  double *rim_error, *capillary_length; /* by rim node; the length is zero where the problem is ill-posed */
  double *neck, *gap;                   /* by rim node: the width of fluid and of air; infinite if many spacings wide */
  double *cell_size;
  HsFieldIndicators *fields; /* by field */
  double *unresolved_rate;   /* by rim node: the growth rate of the fastest wave that is too short for the spacing */
  HsFieldIndicators rim_pressure; /* of g, over the pressure's size */
} HsIndicators;

G_END_DECLS
