/* A plot, as a gnuplot script and its data. */
#pragma once

#include <glib.h>
#include <heleshaw/vec2.h>

/* A figure that is OFF_PAGE has its files, which users' scripts may read, but is not shown in the report. */
typedef enum { LOG_X = 1, LOG_Y = 2, EQUAL_AXES = 4, NO_Y_AXIS = 8, FROM_ZERO = 16, OFF_PAGE = 32 } FigureFlags;
typedef enum { SOLID, DASHED, MARKED, DOTS, WALL } Stroke;

/* Colours are numbered from 0. Besides those: */
enum { BLACK = -1, BY_SHADE = -2 };

typedef struct {
  char *title; /* NULL keeps it out of the legend */
  Stroke stroke;
  int colour;
  double shade;   /* with BY_SHADE: its value on the colour bar */
  GArray *points; /* HsVec2; NAN lifts the pen */
} Curve;

typedef struct {
  char *name, *caption, *x_label, *y_label;
  const char *shade_label; /* of the colour bar, if any curve needs one */
  FigureFlags flags;
  GPtrArray *curves;
  GString *labels; /* as gnuplot commands */
} Figure;

/* `name` is that of its files. */
Figure *figure_new(const char *name, const char *caption, const char *x_label, const char *y_label, FigureFlags flags);
void figure_free(Figure *figure);

Curve *figure_add_curve(Figure *figure, const char *title, Stroke stroke, int colour);
void curve_add_point(Curve *curve, double x, double y);
/* It is left open if its last point is NAN. */
void curve_add_loop(Curve *curve, int n_points, const HsVec2 *points);

/* Draws the walls of the run in a results folder, and returns whether it has any. */
gboolean figure_add_walls(Figure *figure, const char *directory);

/* Writes a number beside a point. */
void figure_add_label(Figure *figure, HsVec2 point, int number);

/* Centres each curve, if they lie so far apart that their shapes would be lost. */
void figure_gather_shapes(Figure *figure);

/* Leaves out what the axes cannot show. Returns FALSE, and sets nothing, if that is everything. */
gboolean figure_to_gnuplot(const Figure *figure, char **script, char **data);
