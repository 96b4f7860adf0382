/* The parts of a picture. Pixels count from the top left corner. */
#pragma once

#include <cairo.h>
#include <heleshaw/mesh.h>

/* The rectangle of the picture that shows the plane. */
typedef struct {
  HsVec2 middle, size; /* in pixels */
  double em;           /* the size of the lettering, which sets every margin and line width */
  HsVec2 centre;       /* the point of the plane that is drawn at `middle` */
  double scale;        /* pixels to a unit of length */
} View;

static inline HsVec2 view_pixel(const View *view, HsVec2 point) {
  HsVec2 offset = hs_scale(view->scale, hs_sub(point, view->centre));
  return hs_vec2(view->middle.x + offset.x, view->middle.y - offset.y);
}

/* The values at the two ends of the palette. They are equal for a uniform field. */
typedef struct {
  double low, high;
} Range;

enum { N_COLOURS = 512 };

typedef struct {
  guint32 rgb[N_COLOURS];
} Palette;

Palette palette_make(void);

static inline guint32 palette_colour(const Palette *palette, Range range, double value) {
  double s = range.high > range.low ? (value - range.low) / (range.high - range.low) : 0.5;
  return palette->rgb[s >= 1 ? N_COLOURS - 1 : s > 0 ? (int)(s * N_COLOURS) : 0];
}

void drop_fill(cairo_surface_t *image, const View *view, const HsMesh *mesh, const double *values, Range range,
               const Palette *palette);
/* A field that lives on the rim, as a band along the inside of a grey drop. */
void drop_draw_band(cairo_t *pen, const View *view, const HsRim *rim, const double *values, Range range,
                    const Palette *palette);
void drop_draw_mesh(cairo_t *pen, const View *view, const HsMesh *mesh);
void drop_draw_rim(cairo_t *pen, const View *view, const HsRim *rim);
void drop_draw_walls(cairo_t *pen, const View *view, const HsRim *rim);

/* The view that the legend leaves free, with its centre and scale still to be set. */
View legend_lay_out(int width, int height);
void legend_draw(cairo_t *pen, const View *view, const char *title, double time, Range range, const Palette *palette);
