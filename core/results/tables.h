/* The text of a run's tables. A number that is not finite is an empty cell. The caller frees each text. */
#pragma once

#include "results/point.h"

/* One change of topology. */
typedef struct {
  ChangeKind kind;
  double time;
  HsVec2 place;
  char *before, *after; /* the numbers of drops, with spaces between */
} Change;

const char *change_name(ChangeKind kind);

char *table_row(int n_columns, const double *row);

/* The rim's nodes, with the rim's own fields. `prefix` starts each line. */
char *table_rim_header(const HsStudy *study, const char *prefix, gboolean with_kind);
char *table_rim(const HsState *state, const char *prefix, gboolean with_kind);

char *table_walls(const Chamber *chamber);

char *table_drops_header(const HsStudy *study);
char *table_drops(const HsState *state, const char *prefix);

#define EVENTS_HEADER "time,kind,x,y,before,after\n"
char *table_change(const Change *change);

#define EIGENVALUES_HEADER "point,real,imag\n"
char *table_branch_header(const HsStudy *study);
char *table_point(const BranchPoint *point, gint64 frame);
char *table_eigenvalues(const BranchPoint *point);
