/* Shapes: where the fluid starts. */
#pragma once

#include <heleshaw/plugin.h>

G_BEGIN_DECLS

typedef struct HsOutline HsOutline;

/* What the study uses an outline for: as its `shape`, as `chamber.walls` or as one of `chamber.obstacles`. */
typedef enum { HS_OUTLINE_SHAPE, HS_OUTLINE_WALLS, HS_OUTLINE_OBSTACLE } HsOutlineRole;
HsOutlineRole hs_outline_role(const HsOutline *outline);

/* In a mask y points up, but the programs that trace outlines on pictures count y down from the top. A shape calls one
 * of these to say what it has read, and the core warns of a study that has both. `height` is in pixels. */
void hs_outline_note_mask(HsOutline *outline, const char *file, int height);
void hs_outline_note_y_may_point_down(HsOutline *outline, const char *file);

/* Adds a closed loop through a copy of `points`, in either direction. The core drops repeated points, finds the
 * corners, fits a spline between them, and refuses a loop that crosses itself or another. */
void hs_outline_add_loop(HsOutline *outline, int n_points, const HsVec2 *points);

/* Adds a loop with straight sides, and a corner at each of the points. */
void hs_outline_add_polygon(HsOutline *outline, int n_points, const HsVec2 *points);

/* Adds a loop that may have been drawn with a ruler. A stretch between two corners keeps its straight sides, unless its
 * points are so close together that a spline would hardly differ, or `may_be_samples` is set and they turn evenly
 * enough to be samples of a curve. */
void hs_outline_add_drawing(HsOutline *outline, int n_points, const HsVec2 *points, gboolean may_be_samples);

/* Adds the loop s -> point(s), for s from 0 to 2 pi, sampled finely enough to stand for the curve. */
typedef gboolean (*HsCurveFunc)(gpointer self, double s, HsVec2 *point, GError **error);
gboolean hs_outline_add_curve(HsOutline *outline, HsCurveFunc point, gpointer self, GError **error);

/* Adds a loop that is first smoothed along its length by a Gaussian of this width, which does not shrink its bends. */
gboolean hs_outline_add_smoothed(HsOutline *outline, int n_points, const HsVec2 *points, double width, GError **error);

/* Adds loops, each a GArray of HsVec2, that were traced on pixels of the given size. Their staircases are smoothed over
 * a few pixels, or less where they would then touch, and each keeps its area. Returns the width of that smoothing. */
double hs_outline_add_pixel_loops(HsOutline *outline, const GPtrArray *loops, double pixel);

/* The same for loops whose unit is the pixel, which is then stretched to the size `pixel`. With `keep_edges`, straight
 * edges and corners are not smoothed. A point that is listed twice in a row is then a corner. Returns the width of the
 * smoothing in pixels. */
double hs_outline_add_traced_loops(HsOutline *outline, const GPtrArray *loops, HsVec2 pixel, gboolean keep_edges);

/* Adds the boundary of a triangulation, whose triangles the core may then use as the first mesh. A cell has 3 or 6
 * indices into `points`, ordered as in HsMesh but of either orientation. */
gboolean hs_outline_add_mesh(HsOutline *outline, int n_points, const HsVec2 *points, int n_cells, int nodes_per_cell,
                             const int *cells, GError **error);

typedef struct {
  /* Required. Adds one or more loops. The core puts the shape's place in the study before any error. */
  gboolean (*trace)(gpointer self, HsOutline *outline, GError **error);
} HsShapeOps;

G_END_DECLS
