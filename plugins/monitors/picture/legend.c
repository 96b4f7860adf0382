/* The lettering round the view: a caption above it, a length scale below, and the colour bar on its right.
 * Distances are in ems, so the layout is the same at every size of picture. */
#include "picture.h"

#include <heleshaw/text.h>

static const double EDGE = 1, BAND = 2.5, COLUMN = 9.5, BAR_WIDTH = 1.25;
/* Ticks that would need more digits than this are given as differences from a common value. */
enum { MOST_DIGITS = 5 };

View legend_lay_out(int width, int height) {
  double em = fmin(width / 50.0, height / 37.5);
  HsVec2 size = {width - (EDGE + COLUMN) * em, height - 2 * BAND * em};
  return (View){.middle = {EDGE * em + size.x / 2, height / 2.0}, .size = size, .em = em};
}

static HsNumberText format(double value, int digits) {
  char pattern[16];
  g_snprintf(pattern, sizeof pattern, "%%.%dg", digits);
  HsNumberText number;
  g_ascii_formatd(number.text, sizeof number.text, pattern, value == 0 ? 0 : value);
  return number;
}

/* The largest of 1, 2 or 5 times a power of ten that does not exceed `limit`. */
static double round_below(double limit) {
  double power = pow(10, floor(log10(limit))), ratio = limit / power;
  return power * (ratio >= 5 ? 5 : ratio >= 2 ? 2 : 1);
}

/* Centred on y. It starts at x, or with `align` 1 ends there. */
static void write_text(cairo_t *pen, const View *view, double x, double y, double align, const char *text) {
  cairo_text_extents_t extents;
  cairo_text_extents(pen, text, &extents);
  cairo_move_to(pen, x - align * extents.x_advance, y + 0.36 * view->em);
  cairo_show_text(pen, text);
  cairo_new_path(pen);
}

static void draw_length_scale(cairo_t *pen, const View *view) {
  double em = view->em, length = round_below(view->size.x / 4 / view->scale);
  double x = EDGE * em, y = view->middle.y + view->size.y / 2 + BAND * em / 2;
  cairo_rectangle(pen, x, round(y - em / 8), length * view->scale, ceil(em / 4));
  cairo_fill(pen);
  write_text(pen, view, x + length * view->scale + em / 2, y, 0, format(length, MOST_DIGITS).text);
}

typedef struct {
  double left, right, top, bottom;
} Bar;

static void draw_tick(cairo_t *pen, const View *view, Bar bar, double height, const char *label) {
  double y = bar.bottom + height * (bar.top - bar.bottom);
  cairo_rectangle(pen, bar.right, round(y - view->em / 32), 0.3 * view->em, ceil(view->em / 16));
  cairo_fill(pen);
  write_text(pen, view, bar.right + view->em / 2, y, 0, label);
}

static void draw_ticks(cairo_t *pen, const View *view, Bar bar, Range range) {
  double span = range.high - range.low, step = round_below(span / 3.5), base = 0;
  double size = fmax(fabs(range.low), fabs(range.high));
  if (floor(log10(size)) - floor(log10(step)) >= MOST_DIGITS) {
    double unit = pow(10, ceil(log10(span)));
    base = unit * round((range.low + span / 2) / unit);
    g_autofree char *note = g_strdup_printf("%s %s", base < 0 ? "−" : "+", format(fabs(base), 12).text);
    write_text(pen, view, bar.left + (COLUMN - 2 * EDGE) * view->em, bar.bottom + 1.75 * view->em, 1, note);
  }
  double first = ceil((range.low - base) / step - 1e-6), last = floor((range.high - base) / step + 1e-6);
  for (int k = 0; k <= last - first; k++) {
    double value = (first + k) * step;
    draw_tick(pen, view, bar, (base + value - range.low) / span, format(value, MOST_DIGITS).text);
  }
}

static void draw_bar(cairo_t *pen, Bar bar, Range range, const Palette *palette) {
  for (int y = (int)bar.top; y < bar.bottom; y++) {
    double height = (bar.bottom - y - 0.5) / (bar.bottom - bar.top);
    guint32 rgb = palette_colour(palette, range, range.low + height * (range.high - range.low));
    cairo_set_source_rgb(pen, (rgb >> 16) / 255.0, (rgb >> 8 & 255) / 255.0, (rgb & 255) / 255.0);
    cairo_rectangle(pen, bar.left, y, bar.right - bar.left, 1);
    cairo_fill(pen);
  }
}

void legend_draw(cairo_t *pen, const View *view, const char *title, const char *caption, Range range,
                 const Palette *palette) {
  double em = view->em, left = view->middle.x + view->size.x / 2 + EDGE * em;
  double reach = fmin(view->size.y / 2 - em, 20 * em);
  Bar bar = {round(left), round(left + BAR_WIDTH * em), round(view->middle.y - reach), round(view->middle.y + reach)};
  draw_bar(pen, bar, range, palette);

  cairo_set_source_rgb(pen, 0, 0, 0);
  cairo_select_font_face(pen, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(pen, em);
  cairo_font_options_t *options = cairo_font_options_create();
  cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
  cairo_set_font_options(pen, options);
  cairo_font_options_destroy(options);

  if (range.high > range.low)
    draw_ticks(pen, view, bar, range);
  else
    draw_tick(pen, view, bar, 0.5, format(range.low, MOST_DIGITS).text);
  cairo_text_extents_t extents;
  cairo_text_extents(pen, title, &extents);
  write_text(pen, view, fmin(left, left + (COLUMN - 2 * EDGE) * em - extents.x_advance), bar.top - 2 * em, 0, title);
  write_text(pen, view, EDGE * em, BAND * em / 2, 0, caption);
  draw_length_scale(pen, view);
}
