/* Which columns of a table are an outline. What could be read in two ways is refused, never guessed. */
#pragma once

#include "tables/rows.h"

#include <heleshaw/points.h>

enum { ABSENT = -1, AMBIGUOUS = -2 };

typedef struct {
  const char *name;
  const HsPointsChoices *choices;
  char delimiter;
  Row header;   /* with a cell for each column; it has no cells if the table has none */
  Row doubtful; /* a first row such as 0,1, which may be a header or a point; it has no cells if there is none */
  Row row;      /* the first of data */
  int x, y;     /* columns */
  int width;    /* the most cells that a row may have */
  GError **error;
} Table;

/* Finds the first row of data, and the columns x and y. */
gboolean table_find_layout(Table *table);

/* The column whose heading is the word, or with a `least_match` of 1 holds it. */
int table_find_column(const Row *header, const char *word, int least_match);

/* The column that a user names by its heading or its number, for the key `key`; or ABSENT with an error. */
int table_named_column(const Table *table, const char *key, const char *name);

/* Sets an error at a cell, and returns FALSE. */
gboolean table_refuse(const Table *table, const Row *row, int cell, const char *format, ...) G_GNUC_PRINTF(4, 5);
