/* The record of a run's changes of topology. */
#pragma once

#include "base/archive.h"

#include <heleshaw/state.h>

typedef enum {
  CHANGE_MERGE,
  CHANGE_SPLIT,
  CHANGE_VANISH,
  CHANGE_ATTACH,
  CHANGE_LEAVE,
  CHANGE_CORNER,
  N_CHANGES
} ChangeKind;

/* One change of topology. */
typedef struct {
  ChangeKind kind;
  double time;
  HsVec2 place;
  char *before, *after; /* the numbers of drops, with spaces between */
} Change;

const char *change_name(ChangeKind kind);

typedef struct {
  gint64 counts[N_CHANGES];
  gint64 crumbs;              /* loops that a surgery would have left too small to follow */
  gint64 next_drop_number;    /* the number that the next new drop gets */
  double time;                /* of the last cut or bridge; 0 if there has been none */
  double vanished_area;       /* the area that drops still had when they were removed */
  GArray *vanished;           /* doubles, by field: the mass that drops still had when they were removed */
  GArray *initial_loop_areas; /* doubles: the area with which each present loop began */
  GArray *unwritten;          /* the Changes that events.csv does not have yet */
} ChangeHistory;

ChangeHistory changes_new(const HsState *state);
void changes_clear(ChangeHistory *history);
void changes_archive(ChangeHistory *history, Archive *archive);
