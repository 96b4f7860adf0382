#include "rim/wall_sizes.h"

#include "rim/polygons.h"
#include "rim/rim.h"

/* An edge on a wall is at most this fraction of the chamber's width there. */
static const double EDGE_OVER_WIDTH = 0.7;
/* A width counts as at least the chamber's size over this number, or the sides of a sharp corner would ask for ever
 * finer edges. */
static const double SIZE_OVER_LEAST_WIDTH = 1000;
/* Widths are measured on a polygon that has this many sides in a length of the chamber's size. */
enum { SAMPLES_ALONG_SIZE = 100 };

void chamber_set_edge_sizes(Chamber *chamber, double turn) {
  for (guint p = 0; p < chamber->sections->len; p++) {
    const WallSection *section = chamber_section(chamber, (int)p);
    const Path *path = chamber_path(chamber, (int)p);
    for (const WallSample *s = (const WallSample *)section->samples->data;
         s < &g_array_index(section->samples, WallSample, section->samples->len - 1); s++) {
      double length = s[1].u - s->u,
             curvature = fabs(hs_angle(path_tangent(path, s->u), path_tangent(path, s[1].u))) / length;
      SizeSource source = {.place = hs_between(s->x, s[1].x, 0.5),
                           .radius = length / 2,
                           .size = fmin(turn / curvature, section->to - section->from)};
      g_array_append_val(chamber->sources, source);
    }
  }
  g_autoptr(GPtrArray) outlines = chamber_outlines(chamber, chamber->size / SAMPLES_ALONG_SIZE);
  if (outlines->len == 0)
    return;
  g_autoptr(HsRim) polygons = polygons_of(outlines);
  g_autofree double *widths = g_new(double, polygons->n_nodes + 1);
  hs_rim_widths(polygons, chamber->size / 2, widths);
  for (int i = 0; i < polygons->n_nodes; i++) {
    SizeSource source = {.place = polygons->x[i],
                         .radius = hs_rim_spacing(polygons, i),
                         .size = EDGE_OVER_WIDTH * fmax(widths[i], chamber->size / SIZE_OVER_LEAST_WIDTH)};
    g_array_append_val(chamber->sources, source);
  }
}
