/* Lines of delimited text, cut into cells. */
#pragma once

#include <glib.h>

enum { MAX_ROW_CELLS = 256 };

typedef struct {
  const char *start; /* within the text, without quotes or outer spaces */
  int length;
} TableCell;

typedef struct {
  const char *start, *next; /* the starts of this line and of the next; `next` is NULL after the last line */
  int line;                 /* counted from 1 */
  gboolean comment;         /* the line is a comment, and its cells are those after the comment mark */
  gboolean after_blank;     /* a blank line comes before this one */
  int n_cells;              /* without any empty ones at the end */
  TableCell cells[MAX_ROW_CELLS];
} Row;

/* Moves to the next line that is not blank. Start with a row that is zero but for `next`.
 * The delimiter ' ' stands for any run of spaces and tabs. */
gboolean row_advance(Row *row, char delimiter);

/* Like row_advance(), but skips comments too. */
gboolean row_advance_to_data(Row *row, char delimiter);

/* Reads a finite number with a decimal point or a decimal comma. `mark` gets that character, or 0 if there is none. */
gboolean cell_number(TableCell cell, double *value, char *mark);

int row_count_numbers(const Row *row);

/* The delimiter under which the most lines hold two numbers or more. */
char rows_find_delimiter(const char *text);
