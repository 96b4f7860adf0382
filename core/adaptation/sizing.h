/* What remeshers have in common. */
#pragma once

#include "curves/sizes.h"

#include <heleshaw/remesher.h>

/* No rim is spaced closer than this many equivalent radii, for Gmsh gets it rounded to some 1e-7. */
static const double LEAST_SPACING = 1e-5;

/* The sizes that a remesher has asked for in its review, at any point. */
Sizes *wanted_cell_sizes(const HsMeshReview *review);
