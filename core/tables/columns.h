/* Finding the header of a table, and the columns that hold an outline's x and y. A table that could be read in two ways
 * is refused, never guessed at. */
#pragma once

#include "tables/rows.h"

#include <heleshaw/points.h>

/* In place of a column's index: no column matches, or several do. */
enum { ABSENT = -1, AMBIGUOUS = -2 };

/* How well a heading matches a word. "X [um]" and "pos_x" contain the word x. */
enum { NO_MATCH, CONTAINS_WORD, EQUALS_WORD };

typedef struct {
  const char *name; /* of the file, for messages */
  const HsPointsChoices *choices;
  char delimiter;
  Row header;        /* has a cell for each column, or no cells if the table has no header */
  Row ambiguous_row; /* a first row such as 0,1, which may be a header or a point; no cells if there is none */
  Row row;           /* the first row of data */
  int x, y;          /* the columns of the coordinates */
  int width;         /* the most cells that a row may have */
  GError **error;
} Table;

/* Finds the first row of data, and the columns x and y. */
gboolean table_find_layout(Table *table);

/* The column whose heading best matches the word, and at least as well as `weakest_match`; or ABSENT or AMBIGUOUS. */
int table_find_column(const Row *header, const char *word, int weakest_match);

/* The column that a user names by its heading or its number, for the key `key`; or ABSENT with an error. */
int table_named_column(const Table *table, const char *key, const char *name);

/* Sets an error at a cell, and returns FALSE. */
gboolean table_refuse(const Table *table, const Row *row, int cell, const char *format, ...) G_GNUC_PRINTF(4, 5);
