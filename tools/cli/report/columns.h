/* The numbers of a CSV file that a run wrote. */
#pragma once

#include <glib.h>

typedef struct {
  char **names;
  int n_columns, n_rows;
  GArray *values; /* doubles, row by row; NAN for an empty cell */
} Columns;

/* Reads a file whose first column is the index of a step or of a frame; several rows may share an index. Keeps the rows
 * of at most `n_samples` evenly spaced indices, and those of the last index. A last line that is still being written is
 * skipped. */
Columns *columns_read(const char *directory, const char *name, int n_samples, GError **error);
/* As columns_read(), but only among the rows whose index is at least `first_index` and below `end_index`. */
Columns *columns_read_part(const char *directory, const char *name, gint64 first_index, gint64 end_index, int n_samples,
                           GError **error);
void columns_free(Columns *columns);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Columns, columns_free)

/* Returns -1 if there is no such column. */
int columns_find(const Columns *columns, const char *name);

/* NAN for column -1. */
double columns_at(const Columns *columns, int row, int column);
