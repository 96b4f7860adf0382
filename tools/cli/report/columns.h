/* The numbers of a CSV file that a run wrote. */
#pragma once

#include <glib.h>

typedef struct {
  char **names;
  int n_columns, n_rows;
  GArray *values; /* doubles, row by row; NAN for an empty cell */
} Columns;

/* The first column counts steps or frames. The rows of at most `most` of those are kept, evenly spread, and those of
 * the last. A line that is still being written is passed over. */
Columns *columns_read(const char *directory, const char *name, int most, GError **error);
/* The same among the rows whose count is at least `first`, and below `past`. */
Columns *columns_read_part(const char *directory, const char *name, gint64 first, gint64 past, int most,
                           GError **error);
void columns_free(Columns *columns);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Columns, columns_free)

/* Returns -1 if there is no such column. */
int columns_find(const Columns *columns, const char *name);

/* NAN for column -1. */
double columns_at(const Columns *columns, int row, int column);
