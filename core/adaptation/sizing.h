/* The functions that remeshers share: tests of a mesh, and the smoothing and limiting of the sizes that they ask for.
 * Most are public, in heleshaw/remesher.h. */
#pragma once

#include "curves/sizes.h"

#include <heleshaw/remesher.h>

/* No rim is spaced closer than this many equivalent radii, since the rim that Gmsh gets is rounded to about 1e-7
 * radii. */
static const double LEAST_SPACING = 1e-5;

/* The cell sizes that a remesher has asked for, as a function of position. */
Sizes *wanted_cell_sizes(const HsMeshReview *review);
