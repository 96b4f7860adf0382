/* The parts of a picture. Pixels count from the top left corner. */
#pragma once

#include "colours.h"

#include <cairo.h>

/* The rectangle of the picture that shows the plane. */
typedef struct {
  HsVec2 middle, size; /* in pixels */
  double em;           /* the font size in pixels, which sets every margin and line width */
  HsVec2 centre;       /* the point of the plane that is drawn at `middle` */
  double scale;        /* pixels per unit of length */
} View;

static inline HsVec2 view_pixel(const View *view, HsVec2 point) {
  HsVec2 offset = hs_scale(view->scale, hs_sub(point, view->centre));
  return hs_vec2(view->middle.x + offset.x, view->middle.y - offset.y);
}

void drop_fill(cairo_surface_t *image, const View *view, const HsMesh *mesh, const double *values, Range range,
               const Palette *palette);
/* Draws a field that is defined on the rim, as a coloured band along the inside of a grey drop. */
void drop_draw_band(cairo_t *pen, const View *view, const HsRim *rim, const double *values, Range range,
                    const Palette *palette);
void drop_draw_mesh(cairo_t *pen, const View *view, const HsMesh *mesh);
void drop_draw_rim(cairo_t *pen, const View *view, const HsRim *rim);
void drop_draw_walls(cairo_t *pen, const View *view, const HsRim *rim, const GPtrArray *walls);

/* The rim's nodes that a view must contain, as HsVec2: all but those on the far circle of an unbounded fluid. */
GArray *drop_points_in_sight(const HsRim *rim, const GPtrArray *walls);

/* The view that fills the space left by the legend. The caller sets its centre and scale. */
View legend_lay_out(int width, int height);
void legend_draw(cairo_t *pen, const View *view, const char *title, const char *caption, Range range,
                 const Palette *palette);

/* All that a picture shows. */
typedef struct {
  NodalField nodal;
  const GPtrArray *walls; /* as hs_rim_wall_outlines() gives them */
  const char *title;      /* of the colour bar */
  const char *caption;    /* such as the time */
  Range range;
  gboolean shows_mesh;
} Scene;

/* Paints over the whole of an RGB24 image. */
cairo_status_t scene_draw(const Scene *scene, const View *view, cairo_surface_t *image);
