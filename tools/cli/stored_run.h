/* The frames that a run has written, and what else a movie or the report's player needs to draw them. */
#pragma once

#include "picture/colours.h"
#include "report/columns.h"

#include <heleshaw/frames.h>

typedef struct {
  const char *directory;
  GArray *times;
  GPtrArray *walls;   /* a GArray of HsVec2 for each loop; there may be none */
  char **rim_columns; /* the names of the fields that are defined only on the rim */
  char *key;          /* the study's key that the continuation varies, or "" */
  Columns *branch;    /* branch.csv, or NULL */
} StoredRun;

/* Refuses a folder that has no frames. */
StoredRun *stored_run_open(const char *directory, GError **error);
void stored_run_free(StoredRun *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(StoredRun, stored_run_free)

/* The frame's time or, for a steady state, the value of the continuation's key. The caller frees the text. */
char *stored_run_caption(const StoredRun *run, int index);

/* One field of one frame. */
typedef struct {
  NodalField nodal;
  Range range;
  char *title;
} FrameField;

/* Refuses a field that the frame lacks, with a list of the frame's fields. The frame must outlive the result. */
FrameField *stored_run_field(const StoredRun *run, const HsStoredFrame *frame, int index, const char *field,
                             GError **error);
void frame_field_free(FrameField *frame_field);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FrameField, frame_field_free)

typedef struct {
  HsVec2 low, high;
} Box;

static const Box NO_BOX = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

/* The smallest box that holds `box` and the points. */
Box box_widened(Box box, int n_points, const HsVec2 *points);
