/* A table of strings, which can be written as CSV, plain text or HTML. No cell is ever interpreted as a spreadsheet's
 * formula or as markup. */
#pragma once

#include <glib.h>

/* Rows of strings; the first has the headings. */
typedef GPtrArray Table;

Table *table_new(void);
void table_add_row(Table *table);

/* Adds a cell to the last row. A number that is not finite is an empty cell, and a NULL format keeps every digit. */
void table_add_text(Table *table, const char *text);
void table_add_number(Table *table, const char *format, double value);

void table_drop_empty_columns(Table *table);

/* The caller frees each text. */
char *table_to_csv(const Table *table);
char *table_to_text(const Table *table);
char *table_to_html(const Table *table);
