/* Draws the fluid, its mesh, its rim and the walls. The field is evaluated at the centre of each pixel. If Cairo filled
 * the triangles one by one, it would leave seams, and would interpolate the colours instead of the values. */
#include "picture.h"

/* A quadratic cell is drawn as linear triangles: each edge is divided into two parts, and two more for every
 * PIXELS_PER_PAIR pixels of its length, up to MAX_PAIRS pairs. */
enum { PIXELS_PER_PAIR = 10, MAX_PAIRS = 16 };

/* Widths of lines, in ems or as the number of lines that fit in an em, and their least widths in pixels. The rim's line
 * is wide enough to cover the jagged edge of the fill. */
static const double BAND_LINE_EMS = 1.5, MESH_LINES_PER_EM = 24, RIM_LINES_PER_EM = 8, WALL_LINES_PER_EM = 3;
static const double MIN_RIM_PIXELS = 1.5, MIN_WALL_PIXELS = 3;
static const double MESH_OPACITY = 0.4, FLUID_GREY = 0.92, WALL_GREY = 0.45, PORT_RGB[] = {0.35, 0.7, 0.95};

typedef struct {
  HsVec2 at; /* in pixels */
  double value;
} Sample;

typedef struct {
  guint32 *pixels;
  int width, height;
  gsize stride;
  Range range;
  const Palette *palette;
} Canvas;

/* A triangle also fills the pixels whose centres are within this many pixels of it. Two cells that share a curved edge
 * can divide it differently, and would otherwise leave cracks. */
static const double OVERLAP_PIXELS = 0.1;

static void fill_linear(const Canvas *canvas, Sample a, Sample b, Sample c) {
  HsVec2 ab = hs_sub(b.at, a.at), ac = hs_sub(c.at, a.at);
  double inverse = 1 / hs_cross(ab, ac), overlap = OVERLAP_PIXELS * fabs(inverse);
  double least_s = -overlap * hs_norm(ac), least_t = -overlap * hs_norm(ab),
         most_sum = 1 + overlap * hs_distance(ab, ac);
  double low = MIN(a.value, MIN(b.value, c.value)), high = MAX(a.value, MAX(b.value, c.value));
  double least_x = MIN(a.at.x, MIN(b.at.x, c.at.x)), most_x = MAX(a.at.x, MAX(b.at.x, c.at.x));
  double least_y = MIN(a.at.y, MIN(b.at.y, c.at.y)), most_y = MAX(a.at.y, MAX(b.at.y, c.at.y));
  /* The pixels whose centres are near enough. */
  const double slack = 0.5 - OVERLAP_PIXELS;
  int left = (int)CLAMP(least_x + slack, 0, canvas->width), right = (int)CLAMP(most_x - slack, -1, canvas->width - 1);
  int top = (int)CLAMP(least_y + slack, 0, canvas->height), bottom = (int)CLAMP(most_y - slack, -1, canvas->height - 1);
  for (int y = top; y <= bottom; y++)
    for (int x = left; x <= right; x++) {
      HsVec2 p = hs_sub(hs_vec2(x + 0.5, y + 0.5), a.at);
      double s = hs_cross(p, ac) * inverse, t = hs_cross(ab, p) * inverse;
      if (!(s >= least_s && t >= least_t && s + t <= most_sum))
        continue;
      double value = a.value + s * (b.value - a.value) + t * (c.value - a.value);
      canvas->pixels[y * canvas->stride + x] = palette_colour(canvas->palette, canvas->range, CLAMP(value, low, high));
    }
}

/* The position and the value in a quadratic cell, at the point (i, j) / n of the reference triangle. */
static Sample sample_quadratic(const Sample *nodes, int i, int j, int n) {
  double s = (double)i / n, t = (double)j / n, r = 1 - s - t;
  const double basis[6] = {r * (2 * r - 1), s * (2 * s - 1), t * (2 * t - 1), 4 * r * s, 4 * s * t, 4 * t * r};
  Sample sample = {0};
  for (int k = 0; k < 6; k++)
    sample = (Sample){hs_add_scaled(sample.at, basis[k], nodes[k].at), sample.value + basis[k] * nodes[k].value};
  return sample;
}

static void fill_quadratic(const Canvas *canvas, const Sample *nodes) {
  double size = fmax(hs_distance(nodes[0].at, nodes[1].at), hs_distance(nodes[0].at, nodes[2].at));
  int n = 2 * (int)fmin(1 + size / PIXELS_PER_PAIR, MAX_PAIRS);
  Sample rows[2][2 * MAX_PAIRS + 1];
  for (int j = 0; j <= n; j++) {
    Sample *row = rows[j % 2], *below = rows[1 - j % 2];
    for (int i = 0; i + j <= n; i++) {
      row[i] = sample_quadratic(nodes, i, j, n);
      if (j > 0 && i > 0)
        fill_linear(canvas, below[i], row[i], row[i - 1]);
      if (j > 0)
        fill_linear(canvas, below[i], below[i + 1], row[i]);
    }
  }
}

void drop_fill(cairo_surface_t *image, const View *view, const HsMesh *mesh, const double *values, Range range,
               const Palette *palette) {
  cairo_surface_flush(image);
  const Canvas canvas = {(guint32 *)cairo_image_surface_get_data(image),
                         cairo_image_surface_get_width(image),
                         cairo_image_surface_get_height(image),
                         cairo_image_surface_get_stride(image) / sizeof(guint32),
                         range,
                         palette};
  for (int c = 0; c < mesh->n_cells; c++) {
    const int *cell = hs_mesh_cell(mesh, c);
    Sample nodes[6] = {0};
    for (int k = 0; k < mesh->nodes_per_cell; k++)
      nodes[k] = (Sample){view_pixel(view, mesh->x[cell[k]]), values[cell[k]]};
    if (mesh->order == 1)
      fill_linear(&canvas, nodes[0], nodes[1], nodes[2]);
    else
      fill_quadratic(&canvas, nodes);
  }
  cairo_surface_mark_dirty(image);
}

void drop_draw_mesh(cairo_t *pen, const View *view, const HsMesh *mesh) {
  const HsRim *rim = &mesh->rim;
  cairo_set_source_rgba(pen, 0, 0, 0, MESH_OPACITY);
  cairo_set_line_width(pen, view->em / MESH_LINES_PER_EM);
  for (int c = 0; c < mesh->n_cells; c++)
    for (int k = 0; k < 3; k++) {
      int from = hs_mesh_cell(mesh, c)[k], to = hs_mesh_cell(mesh, c)[(k + 1) % 3];
      /* Two cells traverse an interior edge in opposite directions, and only one draws it. drop_draw_rim() draws the
       * rim. */
      if (from > to || (to < rim->n_nodes && to == from + mesh->order && rim->loop[from] == rim->loop[to]))
        continue;
      HsVec2 a = view_pixel(view, mesh->x[from]), b = view_pixel(view, mesh->x[to]);
      cairo_move_to(pen, a.x, a.y);
      cairo_line_to(pen, b.x, b.y);
      cairo_stroke(pen);
    }
}

/* The parabola through a, m and b, as a cubic Bézier curve. */
static void curve_through(cairo_t *pen, HsVec2 a, HsVec2 m, HsVec2 b) {
  HsVec2 control = hs_between(hs_between(a, b, 0.5), m, 2);
  HsVec2 first = hs_between(a, control, 2.0 / 3), second = hs_between(b, control, 2.0 / 3);
  cairo_curve_to(pen, first.x, first.y, second.x, second.y, b.x, b.y);
}

static void trace_rim(cairo_t *pen, const View *view, const HsRim *rim) {
  for (int l = 0; l < rim->n_loops; l++) {
    HsVec2 start = view_pixel(view, rim->x[rim->loop_start[l]]);
    cairo_move_to(pen, start.x, start.y);
    for (int i = rim->loop_start[l]; i < rim->loop_start[l + 1]; i += rim->order) {
      HsVec2 next = view_pixel(view, rim->x[rim->next[i]]);
      if (rim->order == 1)
        cairo_line_to(pen, next.x, next.y);
      else
        curve_through(pen, view_pixel(view, rim->x[i]), next, view_pixel(view, rim->x[rim->next[rim->next[i]]]));
    }
    cairo_close_path(pen);
  }
}

void drop_draw_band(cairo_t *pen, const View *view, const HsRim *rim, const double *values, Range range,
                    const Palette *palette) {
  enum { PIECES = 8 };
  cairo_save(pen);
  trace_rim(pen, view, rim);
  cairo_clip(pen);
  cairo_set_source_rgb(pen, FLUID_GREY, FLUID_GREY, FLUID_GREY);
  cairo_paint(pen);
  cairo_set_line_width(pen, BAND_LINE_EMS * view->em);
  for (int i = 0; i < rim->n_nodes; i++)
    for (int piece = 0; rim->kind[i] == HS_RIM_FREE && piece < PIECES; piece++) {
      int next = rim->next[i];
      double s = (piece + 0.5) / PIECES;
      guint32 rgb = palette_colour(palette, range, values[i] + s * (values[next] - values[i]));
      HsVec2 a = view_pixel(view, rim->x[i]), b = view_pixel(view, rim->x[next]);
      /* The pieces overlap by a pixel, or there would be seams between them. */
      HsVec2 middle = hs_between(a, b, s), half = hs_scale(0.5 / PIECES + 1 / hs_distance(a, b), hs_sub(b, a));
      cairo_set_source_rgb(pen, (rgb >> 16 & 255) / 255.0, (rgb >> 8 & 255) / 255.0, (rgb & 255) / 255.0);
      cairo_move_to(pen, middle.x - half.x, middle.y - half.y);
      cairo_line_to(pen, middle.x + half.x, middle.y + half.y);
      cairo_stroke(pen);
    }
  cairo_restore(pen);
}

void drop_draw_rim(cairo_t *pen, const View *view, const HsRim *rim) {
  trace_rim(pen, view, rim);
  cairo_set_source_rgb(pen, 0, 0, 0);
  cairo_set_line_width(pen, fmax(MIN_RIM_PIXELS, view->em / RIM_LINES_PER_EM));
  cairo_set_line_join(pen, CAIRO_LINE_JOIN_ROUND);
  cairo_stroke(pen);
}

/* Adds the segment between two points of the plane to the path, offset to its right by `pixels`. */
static void trace_offset_segment(cairo_t *pen, const View *view, HsVec2 from, HsVec2 to, double pixels) {
  HsVec2 shift = hs_scale(pixels / view->scale, hs_right(hs_unit(hs_sub(to, from))));
  HsVec2 a = view_pixel(view, hs_add(from, shift)), b = view_pixel(view, hs_add(to, shift));
  cairo_move_to(pen, a.x, a.y);
  cairo_line_to(pen, b.x, b.y);
}

/* Draws each wall as a grey band on its solid side, and the wetted part of each port in blue. */
void drop_draw_walls(cairo_t *pen, const View *view, const HsRim *rim, const GPtrArray *walls) {
  double width = fmax(MIN_WALL_PIXELS, view->em / WALL_LINES_PER_EM);
  cairo_save(pen);
  cairo_rectangle(pen, view->middle.x - view->size.x / 2, view->middle.y - view->size.y / 2, view->size.x,
                  view->size.y);
  cairo_clip(pen);
  cairo_set_line_width(pen, width);
  cairo_set_line_cap(pen, CAIRO_LINE_CAP_ROUND);
  for (guint w = 0; w < walls->len; w++) {
    const GArray *wall = walls->pdata[w];
    for (guint k = 0; k < wall->len; k++)
      trace_offset_segment(pen, view, g_array_index(wall, HsVec2, k), g_array_index(wall, HsVec2, (k + 1) % wall->len),
                           width / 2);
  }
  cairo_set_source_rgb(pen, WALL_GREY, WALL_GREY, WALL_GREY);
  cairo_stroke(pen);
  for (int i = 0; i < rim->n_nodes; i++)
    if (rim->kind[i] > HS_RIM_WALL)
      trace_offset_segment(pen, view, rim->x[i], rim->x[rim->next[i]], width / 2);
  cairo_set_source_rgb(pen, PORT_RGB[0], PORT_RGB[1], PORT_RGB[2]);
  cairo_stroke(pen);
  cairo_restore(pen);
}

static double farthest_from(HsVec2 origin, const GPtrArray *walls) {
  double farthest = 0;
  for (guint w = 0; w < walls->len; w++)
    for (guint k = 0; k < ((const GArray *)walls->pdata[w])->len; k++)
      farthest = fmax(farthest, hs_distance(origin, g_array_index((const GArray *)walls->pdata[w], HsVec2, k)));
  return farthest;
}

/* The far circle is the one part of a rim that is neither free nor near the walls. */
GArray *drop_points_in_sight(const HsRim *rim, const GPtrArray *walls) {
  GArray *points = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  double reach = 1.5 * farthest_from(rim->x[0], walls);
  for (int i = 0; i < rim->n_nodes; i++)
    if (hs_rim_is_free(rim, i) || hs_distance(rim->x[0], rim->x[i]) <= reach)
      g_array_append_val(points, rim->x[i]);
  return points;
}
