/* Error indicators: how well a mesh resolves a state, place by place. They are estimates, good to a small factor, and
 * cannot see an error that an instability has amplified. docs/accuracy.md has their formulas. */
#pragma once

#include <heleshaw/mesh.h>

G_BEGIN_DECLS

/* For each node, the error that the rim's spacing causes there, as a length. The error is proportional to the spacing
 * to the power order + 1. */
void hs_rim_error(const HsRim *rim, double *errors);

/* The amplitude, as a length, of the rim's ripple from node to node. It is near zero on a resolved rim. */
double hs_rim_zigzag(const HsRim *rim, int node);

/* For each rim node, sqrt(sigma / (dp/dn)), or infinity where the pressure does not rise outwards.
 * Waves longer than 2 pi times this grow. */
void hs_capillary_lengths(const HsMesh *mesh, const double *pressure, double surface_tension, double *lengths);

/* For each cell, the side of the equilateral triangle with its area. */
void hs_cell_sizes(const HsMesh *mesh, double *sizes);

/* For each cell, the interpolation error of a nodal field, which is proportional to the cell's size to the power order
 * + 1. */
void hs_field_error(const HsMesh *mesh, const double *field, double *errors);

/* For each rim edge, the interpolation error of a field on the rim. */
void hs_rim_field_error(const HsRim *rim, const double *field, double *errors);

/* The indicators of one field: by cell, or by rim edge for a field on the rim. */
typedef struct {
  double *error;      /* relative to the field's size; NULL for the velocity */
  double *peclet;     /* (speed relative to the mesh) * (node spacing) / (2 diffusivity); NULL without an equation */
  double diffusivity; /* NAN without an equation */
  gboolean on_rim, steady;
  /* The smallest length worth resolving while diffusion has not yet smoothed the jump or layer that a merge or a split
   * has left; 0 at other times. */
  double least_size;
  /* The rim node at which the drift makes the field's thinnest boundary layer, and the ratio of the node spacing to the
   * thickness of that layer. */
  int layer_node;
  double layer_peclet;
} HsFieldIndicators;

/* All the indicators of one state. The core owns them, and later releases may append members. */
typedef struct {
  double *rim_error, *capillary_length; /* by rim node; the capillary length is zero where the problem is ill-posed */
  double *neck, *gap;                   /* by rim node: the width of fluid and of air; infinite if many spacings wide */
  double *cell_size;
  HsFieldIndicators *fields; /* by field */
  double *unresolved_rate;   /* by rim node: the growth rate of the fastest wave that is too short for the spacing */
  HsFieldIndicators rim_pressure; /* of the rim pressure g, with errors relative to the pressure's size */
  /* By rim node: the distance by which an error in the pressure beside the node displaces it, over that error. The
   * error is relative to the pressure's size. */
  double *pressure_effect;
  /* A change of topology has only just made new tips. Their flow is singular, so no finer mesh would resolve it. */
  gboolean tips_are_settling;
  /* Of the mobility's logarithm. Its `error` is NULL unless the gap, or a formula without jumps, varies the mobility by
   * place. */
  HsFieldIndicators mobility;
  HsFieldIndicators rim_laws; /* of the tension, the drag and the gap, whichever has the largest error */
  /* By cell: sqrt(M / c), over which the pressure settles where the source has a part -c p. It is NULL if none has. */
  double *screening_length;
} HsIndicators;

G_END_DECLS
