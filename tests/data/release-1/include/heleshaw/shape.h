/* Shapes: where the fluid starts. */
#pragma once

#include <heleshaw/plugin.h>

G_BEGIN_DECLS

typedef struct HsOutline HsOutline;

/* Adds a closed loop through a copy of `points`, in either direction. The core drops repeated points, finds the
 * corners, lays a spline through the rest, and refuses a loop that crosses itself or another. */
void hs_outline_add_loop(HsOutline *outline, int n_points, const HsVec2 *points);

/* Adds the loop s -> point(s), for s from 0 to 2 pi, sampled finely enough to stand for the curve. */
typedef gboolean (*HsCurveFunc)(gpointer self, double s, HsVec2 *point, GError **error);
gboolean hs_outline_add_curve(HsOutline *outline, HsCurveFunc point, gpointer self, GError **error);

/* Adds the boundary of a triangulation, and offers its triangles as the first mesh. A cell has 3 or 6 indices
 * into `points`, ordered as in HsMesh but of either orientation. */
gboolean hs_outline_add_mesh(HsOutline *outline, int n_points, const HsVec2 *points, int n_cells, int nodes_per_cell,
                             const int *cells, GError **error);

typedef struct {
  /* Required. Adds one or more loops. The core puts the shape's place in the study before any error. */
  gboolean (*trace)(gpointer self, HsOutline *outline, GError **error);
} HsShapeOps;

G_END_DECLS
