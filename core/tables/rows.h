/* Lines of delimited text, cut into cells. */
#pragma once

#include <glib.h>

enum { MAX_CELLS = 256 };

typedef struct {
  const char *start; /* within the text, without quotes or outer spaces */
  int length;
} TableCell;

typedef struct {
  const char *start, *next; /* of this line and of the one after; `next` is NULL after the last */
  int line;
  gboolean comment;     /* its cells are those after the comment mark */
  gboolean after_blank; /* a blank line comes before it */
  int n_cells;          /* without any empty ones at the end */
  TableCell cells[MAX_CELLS];
} Row;

/* Moves to the next line that is not blank. Start with a row that is zero but for `next`.
 * The delimiter ' ' stands for any run of spaces and tabs. */
gboolean row_advance(Row *row, char delimiter);

/* The same, but it passes over comments. */
gboolean row_advance_to_data(Row *row, char delimiter);

/* Reads a finite number with either decimal mark. `mark` gets the one that it has, or 0. */
gboolean cell_number(TableCell cell, double *value, char *mark);

int row_count_numbers(const Row *row);

/* The delimiter under which the most lines hold two numbers or more. */
char rows_find_delimiter(const char *text);
