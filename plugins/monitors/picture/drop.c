/* The fluid, its mesh and its rim. The field is evaluated at the centre of each pixel, since triangles that Cairo
 * filled one by one would show seams, and would blend colours where values should be blended. */
#include "picture.h"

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

static void fill_flat(const Canvas *canvas, Sample a, Sample b, Sample c) {
  /* A pixel on an edge belongs to both sides, so that rounding cannot leave it to neither. */
  const double overlap = 1e-6;
  HsVec2 ab = hs_sub(b.at, a.at), ac = hs_sub(c.at, a.at);
  double inverse = 1 / hs_cross(ab, ac);
  int left = (int)fmax(0, fmin(a.at.x, fmin(b.at.x, c.at.x))), top = (int)fmax(0, fmin(a.at.y, fmin(b.at.y, c.at.y)));
  int right = (int)fmin(canvas->width - 1, fmax(a.at.x, fmax(b.at.x, c.at.x)));
  int bottom = (int)fmin(canvas->height - 1, fmax(a.at.y, fmax(b.at.y, c.at.y)));
  for (int y = top; y <= bottom; y++)
    for (int x = left; x <= right; x++) {
      HsVec2 p = hs_sub(hs_vec2(x + 0.5, y + 0.5), a.at);
      double s = hs_cross(p, ac) * inverse, t = hs_cross(ab, p) * inverse;
      if (s >= -overlap && t >= -overlap && s + t <= 1 + overlap)
        canvas->pixels[y * canvas->stride + x] =
            palette_colour(canvas->palette, canvas->range, a.value + s * (b.value - a.value) + t * (c.value - a.value));
    }
}

/* A quadratic cell at the point (i, j) / n of the reference triangle. */
static Sample sample_curved(const Sample *nodes, int i, int j, int n) {
  double s = (double)i / n, t = (double)j / n, r = 1 - s - t;
  const double basis[6] = {r * (2 * r - 1), s * (2 * s - 1), t * (2 * t - 1), 4 * r * s, 4 * s * t, 4 * t * r};
  Sample sample = {0};
  for (int k = 0; k < 6; k++)
    sample = (Sample){hs_add_scaled(sample.at, basis[k], nodes[k].at), sample.value + basis[k] * nodes[k].value};
  return sample;
}

/* As flat pieces a few pixels across. */
static void fill_curved(const Canvas *canvas, const Sample *nodes) {
  double size = fmax(hs_distance(nodes[0].at, nodes[1].at), hs_distance(nodes[0].at, nodes[2].at));
  int n = 2 * (int)fmin(1 + size / 10, 16);
  for (int j = 0; j < n; j++)
    for (int i = 0; i + j < n; i++) {
      Sample east = sample_curved(nodes, i + 1, j, n), north = sample_curved(nodes, i, j + 1, n);
      fill_flat(canvas, sample_curved(nodes, i, j, n), east, north);
      if (i + j + 1 < n)
        fill_flat(canvas, east, sample_curved(nodes, i + 1, j + 1, n), north);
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
      fill_flat(&canvas, nodes[0], nodes[1], nodes[2]);
    else
      fill_curved(&canvas, nodes);
  }
  cairo_surface_mark_dirty(image);
}

void drop_draw_mesh(cairo_t *pen, const View *view, const HsMesh *mesh) {
  const HsRim *rim = &mesh->rim;
  cairo_set_source_rgba(pen, 0, 0, 0, 0.4);
  cairo_set_line_width(pen, view->em / 24);
  for (int c = 0; c < mesh->n_cells; c++)
    for (int k = 0; k < 3; k++) {
      int from = hs_mesh_cell(mesh, c)[k], to = hs_mesh_cell(mesh, c)[(k + 1) % 3];
      /* Two cells run along an inner edge in opposite senses; one of them draws it. The rim is drawn apart. */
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
  HsVec2 apex = hs_between(hs_between(a, b, 0.5), m, 2);
  HsVec2 first = hs_between(a, apex, 2.0 / 3), second = hs_between(b, apex, 2.0 / 3);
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
  cairo_set_source_rgb(pen, 0.92, 0.92, 0.92);
  cairo_paint(pen);
  cairo_set_line_width(pen, 1.5 * view->em);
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
  /* Wide enough to cover the steps at the edge of the fill. */
  cairo_set_line_width(pen, fmax(1.5, view->em / 8));
  cairo_set_line_join(pen, CAIRO_LINE_JOIN_ROUND);
  cairo_stroke(pen);
}

/* A line that runs some pixels to the right of the way from one point of the plane to another. */
static void trace_beside(cairo_t *pen, const View *view, HsVec2 from, HsVec2 to, double pixels) {
  HsVec2 shift = hs_scale(pixels / view->scale, hs_right(hs_unit(hs_sub(to, from))));
  HsVec2 a = view_pixel(view, hs_add(from, shift)), b = view_pixel(view, hs_add(to, shift));
  cairo_move_to(pen, a.x, a.y);
  cairo_line_to(pen, b.x, b.y);
}

/* The walls are a grey band on their solid side, and the wet ports are blue. */
void drop_draw_walls(cairo_t *pen, const View *view, const HsRim *rim, const GPtrArray *walls) {
  double width = fmax(3, view->em / 3);
  cairo_save(pen);
  cairo_rectangle(pen, view->middle.x - view->size.x / 2, view->middle.y - view->size.y / 2, view->size.x,
                  view->size.y);
  cairo_clip(pen);
  cairo_set_line_width(pen, width);
  cairo_set_line_cap(pen, CAIRO_LINE_CAP_ROUND);
  for (guint w = 0; w < walls->len; w++) {
    const GArray *wall = walls->pdata[w];
    for (guint k = 0; k < wall->len; k++)
      trace_beside(pen, view, g_array_index(wall, HsVec2, k), g_array_index(wall, HsVec2, (k + 1) % wall->len),
                   width / 2);
  }
  cairo_set_source_rgb(pen, 0.45, 0.45, 0.45);
  cairo_stroke(pen);
  for (int i = 0; i < rim->n_nodes; i++)
    if (rim->kind[i] > HS_RIM_WALL)
      trace_beside(pen, view, rim->x[i], rim->x[rim->next[i]], width / 2);
  cairo_set_source_rgb(pen, 0.35, 0.7, 0.95);
  cairo_stroke(pen);
  cairo_restore(pen);
}
