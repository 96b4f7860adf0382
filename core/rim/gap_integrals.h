/* Integrals of a gap b(x, y) over the regions that edges and walls bound or sweep. */
#pragma once

#include "curves/boxes.h"
#include "curves/path.h"

#include <heleshaw/mesh.h>

/* A gap that varies from place to place, at one instant. */
typedef struct GapProfile GapProfile;
struct GapProfile {
  /* The value at any point of the plane. It is 0 where the gap is not defined. */
  double (*at)(const GapProfile *gap, HsVec2 x);
  /* Whether the gap has no feature within a box that is so narrow that a quadrature rule could miss it. */
  gboolean (*is_gentle)(const GapProfile *gap, Box box);
  double typical;
};

/* By edge, the volume that each edge sweeps on its right, as the nodes of a rim go straight to the positions `x`. Only
 * the edges that `is_wanted` marks are measured. The result is a smooth function of `x`. The caller frees the array. */
double *edges_swept_volumes(const HsRim *rim, const HsVec2 *x, const gboolean *is_wanted, const GapProfile *gap);

/* The integral of B dy along an edge or a span, where B(x, y) is the integral of b from (baseline, y) to (x, y). By
 * Green's theorem, the sum of these round a loop is the volume that it encloses. The quadrature is adaptive, and good
 * to about 1e-13. */
double edge_volume_term(const HsRim *rim, int edge, double baseline, const GapProfile *gap);
double span_volume_term(Span span, double baseline, const GapProfile *gap);
