/* The text of a run's tables. A number that is not finite is an empty cell. The caller frees each text. */
#pragma once

#include "events/changes.h"
#include "model/model.h"
#include "results/point.h"

char *table_row(int n_columns, const double *row);

/* The rim's nodes, with the rim's own fields. `prefix` starts each line. */
char *table_rim_header(const Model *model, const char *prefix);
char *table_rim(const HsState *state, const char *prefix);

/* All of interface.csv. In a chamber it has the kind of each node too. */
char *table_interface(const HsState *state);

/* All of chamber-walls.csv, or NULL if the chamber has no walls. A channel whose ends have moved is given from where
 * they began to where they are. */
char *table_walls(const HsRim *rim);

char *table_drops_header(const Model *model);
char *table_drops(const HsState *state, const char *prefix);

#define EVENTS_HEADER "time,kind,x,y,before,after\n"
char *table_change(const Change *change);

#define EIGENVALUES_HEADER "point,real,imag\n"
char *table_branch_header(const Model *model);
char *table_point(const BranchPoint *point, gint64 frame);
char *table_eigenvalues(const BranchPoint *point);
