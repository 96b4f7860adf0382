/* The annotations round the view: a caption above, a length scale below, and the colour bar on the right.
 * Distances are in ems, that is, in units of the font size, so the layout is the same at every size of picture. */
#include "picture.h"

#include <heleshaw/text.h>

static const double SIDE_MARGIN = 1, TEXT_ROW_HEIGHT = 2.5, LEGEND_WIDTH = 9.5, BAR_WIDTH = 1.25,
                    MAX_BAR_HALF_HEIGHT = 20;
static const double TICK_LENGTH = 0.3, OFFSET_NOTE_DISTANCE = 1.75;
/* The baseline of a line of text lies this far below its centre. */
static const double BASELINE_DEPTH = 0.36;
/* The font is as large as it can be while the picture is at least this wide and this high. */
static const double MIN_PICTURE_WIDTH = 50, MIN_PICTURE_HEIGHT = 37.5;

/* The length scale fits at least this many times into the view's width, and the tick step into the colour range. */
static const double MIN_SCALES_PER_VIEW = 4, MIN_TICK_STEPS = 3.5;
/* A tick within this fraction of a step beyond an end of the range is still drawn. */
static const double TICK_TOLERANCE = 1e-6;
/* Ticks that would need over MAX_DIGITS digits are labelled by their difference from an offset, which is written under
 * the bar with up to OFFSET_DIGITS digits. */
enum { MAX_DIGITS = 5, OFFSET_DIGITS = 12 };

View legend_lay_out(int width, int height) {
  double em = fmin(width / MIN_PICTURE_WIDTH, height / MIN_PICTURE_HEIGHT);
  HsVec2 size = {width - (SIDE_MARGIN + LEGEND_WIDTH) * em, height - 2 * TEXT_ROW_HEIGHT * em};
  return (View){.middle = {SIDE_MARGIN * em + size.x / 2, height / 2.0}, .size = size, .em = em};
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

/* Writes text that is centred vertically on y. The text starts at x if `align` is 0, and ends at x if `align` is 1. */
static void write_text(cairo_t *pen, const View *view, double x, double y, double align, const char *text) {
  cairo_text_extents_t extents;
  cairo_text_extents(pen, text, &extents);
  cairo_move_to(pen, x - align * extents.x_advance, y + BASELINE_DEPTH * view->em);
  cairo_show_text(pen, text);
  cairo_new_path(pen);
}

static void draw_length_scale(cairo_t *pen, const View *view) {
  double em = view->em, length = round_below(view->size.x / MIN_SCALES_PER_VIEW / view->scale);
  double x = SIDE_MARGIN * em, y = view->middle.y + view->size.y / 2 + TEXT_ROW_HEIGHT * em / 2;
  cairo_rectangle(pen, x, round(y - em / 8), length * view->scale, ceil(em / 4));
  cairo_fill(pen);
  write_text(pen, view, x + length * view->scale + em / 2, y, 0, format(length, MAX_DIGITS).text);
}

typedef struct {
  double left, right, top, bottom;
} ColourBar;

static void draw_tick(cairo_t *pen, const View *view, ColourBar bar, double height, const char *label) {
  double y = bar.bottom + height * (bar.top - bar.bottom);
  cairo_rectangle(pen, bar.right, round(y - view->em / 32), TICK_LENGTH * view->em, ceil(view->em / 16));
  cairo_fill(pen);
  write_text(pen, view, bar.right + view->em / 2, y, 0, label);
}

static void draw_ticks(cairo_t *pen, const View *view, ColourBar bar, Range range) {
  double span = range.high - range.low, step = round_below(span / MIN_TICK_STEPS), offset = 0;
  double size = fmax(fabs(range.low), fabs(range.high));
  if (floor(log10(size)) - floor(log10(step)) >= MAX_DIGITS) {
    double unit = pow(10, ceil(log10(span)));
    offset = unit * round((range.low + span / 2) / unit);
    g_autofree char *note = g_strdup_printf("%s %s", offset < 0 ? "−" : "+", format(fabs(offset), OFFSET_DIGITS).text);
    write_text(pen, view, bar.left + (LEGEND_WIDTH - 2 * SIDE_MARGIN) * view->em,
               bar.bottom + OFFSET_NOTE_DISTANCE * view->em, 1, note);
  }
  double first = ceil((range.low - offset) / step - TICK_TOLERANCE),
         last = floor((range.high - offset) / step + TICK_TOLERANCE);
  for (int k = 0; k <= last - first; k++) {
    double value = (first + k) * step;
    draw_tick(pen, view, bar, (offset + value - range.low) / span, format(value, MAX_DIGITS).text);
  }
}

static void draw_bar(cairo_t *pen, ColourBar bar, Range range, const Palette *palette) {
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
  double em = view->em, left = view->middle.x + view->size.x / 2 + SIDE_MARGIN * em;
  double half_height = fmin(view->size.y / 2 - em, MAX_BAR_HALF_HEIGHT * em);
  ColourBar bar = {round(left), round(left + BAR_WIDTH * em), round(view->middle.y - half_height),
                   round(view->middle.y + half_height)};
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
    draw_tick(pen, view, bar, 0.5, format(range.low, MAX_DIGITS).text);
  cairo_text_extents_t extents;
  cairo_text_extents(pen, title, &extents);
  write_text(pen, view, fmin(left, left + (LEGEND_WIDTH - 2 * SIDE_MARGIN) * em - extents.x_advance), bar.top - 2 * em,
             0, title);
  write_text(pen, view, SIDE_MARGIN * em, TEXT_ROW_HEIGHT * em / 2, 0, caption);
  draw_length_scale(pen, view);
}
