/* A run's stored frames, ready to be drawn by a movie or by the report's player. */
#pragma once

#include "picture/colours.h"
#include "report/columns.h"

#include <heleshaw/frames.h>

typedef struct {
  const char *directory;
  GArray *times;
  GPtrArray *walls; /* a GArray of HsVec2 for each loop; there may be none */
  char **rim_columns;
  char *key;       /* of the continuation, or "" */
  Columns *branch; /* or NULL */
} Film;

/* Refuses a folder that has no frames. */
Film *film_open(const char *directory, GError **error);
void film_free(Film *film);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Film, film_free)

/* The frame's time, or its place on a branch. The caller frees it. */
char *film_caption(const Film *film, int index);

/* One field of one frame. */
typedef struct {
  Shading shading;
  Range range;
  char *title;
} Still;

/* Refuses a field that the frame lacks, and names those that it has. The frame must outlive the still. */
Still *film_still(const Film *film, const HsStoredFrame *frame, int index, const char *field, GError **error);
void still_free(Still *still);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Still, still_free)

typedef struct {
  HsVec2 low, high;
} Box;

static const Box NO_BOX = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

/* The least box that holds `box` and the points. */
Box box_widened(Box box, int n_points, const HsVec2 *points);
