/* A plot, as a gnuplot script and its data. */
#pragma once

#include <glib.h>
#include <heleshaw/vec2.h>

/* The figure that OPENS_REPORT is its picture. A figure that is NOT_IN_REPORT still gets its files, which users'
 * scripts may read. With FROM_ZERO, the range of y includes zero. */
typedef enum {
  LOG_X = 1,
  LOG_Y = 2,
  EQUAL_AXES = 4,
  NO_Y_AXIS = 8,
  FROM_ZERO = 16,
  NOT_IN_REPORT = 32,
  OPENS_REPORT = 64
} FigureFlags;
typedef enum { SOLID, DASHED, LINE_AND_MARKERS, DOTS, WALL } Stroke;

/* The colour of a curve is an index from 0 into a fixed list, or one of these. */
enum { BLACK = -1, BY_COLOUR_BAR = -2 };

typedef struct {
  char *title; /* NULL keeps the curve out of the legend */
  Stroke stroke;
  int colour;
  double colour_value; /* with BY_COLOUR_BAR: the value that gives the curve its colour */
  GArray *points;      /* HsVec2; a point of NANs breaks the line */
} Curve;

typedef struct {
  char *name, *caption, *x_label, *y_label;
  const char *colour_bar_label; /* NULL unless a curve is coloured BY_COLOUR_BAR */
  FigureFlags flags;
  GPtrArray *curves;
  GString *labels; /* as gnuplot commands */
} Figure;

/* The figure's files are named after `name`. */
Figure *figure_new(const char *name, const char *caption, const char *x_label, const char *y_label, FigureFlags flags);
void figure_free(Figure *figure);

Curve *figure_add_curve(Figure *figure, const char *title, Stroke stroke, int colour);
void curve_add_point(Curve *curve, double x, double y);
/* Adds the points as a closed loop, or as an open arc if the last point is NAN. */
void curve_add_loop(Curve *curve, int n_points, const HsVec2 *points);

/* Draws the walls of the run in a results folder, and returns whether it has any. */
gboolean figure_add_walls(Figure *figure, const char *directory);

/* Writes a number beside a point. */
void figure_add_label(Figure *figure, HsVec2 point, int number);

/* Moves the centre of each curve to the origin, if the curves lie so far apart that each would be drawn too small. */
void figure_centre_distant_shapes(Figure *figure);

/* Makes the figure's script and data, without the points that the axes cannot show. Returns FALSE, and sets neither
 * text, if no point is left. */
gboolean figure_to_gnuplot(const Figure *figure, char **script, char **data);
