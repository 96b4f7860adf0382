#include "tables/columns.h"

#include <string.h>

gboolean table_refuse(const Table *table, const Row *row, int cell, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  g_autofree char *message = g_strdup_vprintf(format, arguments);
  va_end(arguments);
  long column = cell < row->n_cells ? g_utf8_pointer_to_offset(row->start, row->cells[cell].start) + 1 : 1;
  return hs_fail(table->error, HS_ERROR_INPUT, "%s:%d:%ld: %s", table->name, MAX(row->line, 1), column, message);
}

static int heading_match(TableCell cell, const char *word) {
  int length = (int)strlen(word);
  for (int i = 0; i + length <= cell.length; i++)
    if (g_ascii_strncasecmp(cell.start + i, word, length) == 0 && (i == 0 || !g_ascii_isalnum(cell.start[i - 1])) &&
        (i + length == cell.length || !g_ascii_isalnum(cell.start[i + length])))
      return length == cell.length ? EQUALS_WORD : CONTAINS_WORD;
  return NO_MATCH;
}

int table_find_column(const Row *header, const char *word, int weakest_match) {
  for (int match = EQUALS_WORD; match >= weakest_match; match--) {
    int found = ABSENT;
    for (int i = 0; i < header->n_cells; i++)
      if (heading_match(header->cells[i], word) == match)
        found = found == ABSENT ? i : AMBIGUOUS;
    if (found != ABSENT)
      return found;
  }
  return ABSENT;
}

static gboolean is_column_number(const char *name, guint64 *number) {
  return g_ascii_string_to_unsigned(name, 10, 1, MAX_ROW_CELLS, number, NULL);
}

int table_named_column(const Table *table, const char *key, const char *name) {
  guint64 number = 0;
  int column = is_column_number(name, &number) ? (int)number - 1 : table_find_column(&table->header, name, EQUALS_WORD);
  if (column >= 0 && column < MAX(table->header.n_cells, table->row.n_cells))
    return column;
  table_refuse(table, table->header.n_cells ? &table->header : &table->row, 0,
               "%s is '%.60s', and the table has %s such column; give a heading, or a number from 1", key, name,
               column == AMBIGUOUS ? "more than one" : "no");
  return ABSENT;
}

/* napari numbers its axes from the slowest, so that x is the last and y the one before. */
static int napari_axis(const Row *header, int from_last) {
  for (char axis[] = "axis-9", *digit = strchr(axis, '9'); *digit - from_last >= '0'; --*digit)
    if (table_find_column(header, axis, EQUALS_WORD) != ABSENT) {
      *digit = (char)(*digit - from_last);
      return table_find_column(header, axis, EQUALS_WORD);
    }
  return ABSENT;
}

static gboolean is_header(const Table *table, const Row *row) {
  const char *const chosen[] = {table->choices->x, table->choices->y, table->choices->split};
  for (gsize k = 0; k < G_N_ELEMENTS(chosen); k++)
    if (chosen[k] && !g_ascii_isdigit(*chosen[k]) && table_find_column(row, chosen[k], EQUALS_WORD) != ABSENT)
      return TRUE;
  int x = table_find_column(row, "x", CONTAINS_WORD), y = table_find_column(row, "y", CONTAINS_WORD);
  return ((x != ABSENT && y != ABSENT && (x != y || x == AMBIGUOUS)) || napari_axis(row, 1) != ABSENT) &&
         row_count_numbers(row) == 0;
}

/* Whether the cells from `first` on count up from 0 or 1, as do the headings that pandas gives to unnamed columns. */
static gboolean counts_columns(const Row *row, int first) {
  double start = 0, value = 0;
  char mark = 0;
  if (row->n_cells < first + 2 || !cell_number(row->cells[first], &start, &mark) || (start != 0 && start != 1))
    return FALSE;
  for (int i = first + 1; i < row->n_cells; i++)
    if (!cell_number(row->cells[i], &value, &mark) || value != start + i - first)
      return FALSE;
  return TRUE;
}

static gboolean has_single_digits(const Row *row) {
  for (int i = 0; i < row->n_cells; i++)
    if (row->cells[i].length != 1)
      return FALSE;
  return TRUE;
}

/* Whether some cell starts as a number or a spreadsheet's error code would. A row of units has no such cell. */
static gboolean looks_numeric(const Row *row) {
  for (int i = 0; i < row->n_cells; i++)
    if (row->cells[i].length > 1 && (strchr("#" G_CSET_DIGITS, row->cells[i].start[*row->cells[i].start == '-']) ||
                                     g_ascii_strncasecmp(row->cells[i].start, "nan", 3) == 0))
      return TRUE;
  return FALSE;
}

/* Whether a column rises by `step` from each row to the next. */
static gboolean rises_by(const Table *table, int column, double step) {
  Row row = table->row;
  double value = 0, expected = NAN;
  char mark = 0;
  do {
    if (column >= row.n_cells || !cell_number(row.cells[column], &value, &mark) ||
        (value != expected && !isnan(expected)))
      return FALSE;
    expected = value + step;
  } while (row_advance_to_data(&row, table->delimiter));
  return TRUE;
}

/* Finds x and y in a table without headings. There must be exactly two columns of numbers, apart from a leading column
 * of row numbers and a trailing column of one constant. */
static gboolean infer_columns(Table *table) {
  int numeric[MAX_ROW_CELLS], count = 0, first = 0;
  double value = 0;
  char mark = 0;
  for (int i = 0; i < table->row.n_cells; i++)
    if (cell_number(table->row.cells[i], &value, &mark))
      numeric[count++] = i;
  if (count < 2)
    return FALSE;
  if (count > 2 && rises_by(table, numeric[0], 1))
    first++;
  if (count - first > 2 && rises_by(table, numeric[count - 1], 0))
    count--;
  table->x = numeric[first];
  table->y = numeric[first + 1];
  table->width = table->row.n_cells;
  return count - first == 2 ||
         table_refuse(
             table, &table->row, 0,
             "there are %d columns of numbers, and no header says which are x and y; add one, or give the shape's keys "
             "x and y%s",
             count, table->delimiter == ',' ? ", and if commas are decimal marks, separate columns by semicolons" : "");
}

/* Finds the first row of data, and the header if there is one. Titles may come before the header, and a row of units
 * after it. */
static gboolean find_first_row(Table *table) {
  Row *row = &table->row, *header = &table->header, above = {0};
  while (row_advance(row, table->delimiter)) {
    int numbers = row_count_numbers(row);
    /* With spaces as the delimiter, a title such as "cell 3 frame 12" holds numbers too. */
    if (!row->comment && numbers >= 2 && (table->delimiter != ' ' || header->line || 2 * numbers > row->n_cells))
      break;
    if (!row->comment && header->line && !header->comment && looks_numeric(row))
      break;
    if (is_header(table, row) && (!row->comment || !header->line || header->comment))
      *header = *row;
    above = row->comment ? above : *row;
  }
  if (row->n_cells == 0)
    return table_refuse(table, &above, 0, "no row holds two numbers; an outline is a table with the columns x and y");
  if (above.n_cells == row->n_cells && row_count_numbers(&above) > 0)
    *row = above; /* not a title but a damaged row of data, which will be refused */
  else if (!header->line && above.n_cells == row->n_cells)
    *header = above;
  if (header->n_cells != row->n_cells && row->n_cells == 2 && (header->comment || table->delimiter == ' '))
    *header = (Row){0};
  return TRUE;
}

/* Skips a header of column numbers, as pandas writes. An empty first heading, that of pandas's index, shows that the
 * row is a header. Without an index the row could be a point, and is kept as `ambiguous_row`. */
static void skip_numbered_header(Table *table) {
  Row *row = &table->row, next = *row;
  const char *header_choice = table->choices->header;
  gboolean unnamed = table->header.n_cells == 0 || !is_header(table, &table->header);
  gboolean indexed = row->cells[0].length == 0 && counts_columns(row, 1);
  if (!unnamed || g_strcmp0(header_choice, "false") == 0 ||
      !(header_choice || indexed || (has_single_digits(row) && counts_columns(row, 0))) ||
      (header_choice && table->header.n_cells) || !row_advance_to_data(&next, table->delimiter))
    return;
  if (!header_choice && !indexed)
    table->ambiguous_row = *row;
  *row = next;
}

/* R writes no heading above its column of row names. This inserts an empty one, so that the headings line up. */
static void add_row_name_heading(Table *table) {
  const Row *row = &table->row;
  Row *header = &table->header;
  gboolean quoted = row->cells[0].start > row->start && row->cells[0].start[-1] == '"';
  if (header->n_cells == 0 || row->n_cells != header->n_cells + 1 ||
      !(quoted || g_ascii_isalpha(*row->cells[0].start) || rises_by(table, 0, 1)))
    return;
  memmove(header->cells + 1, header->cells, header->n_cells++ * sizeof(TableCell));
  header->cells[0].length = 0;
}

gboolean table_find_layout(Table *table) {
  if (!find_first_row(table))
    return FALSE;
  skip_numbered_header(table);
  add_row_name_heading(table);
  const Row *header = &table->header;
  table->width = MAX(header->n_cells, is_header(table, header) ? 0 : table->row.n_cells);
  if (table->choices->x && table->choices->y)
    return (table->x = table_named_column(table, "x", table->choices->x)) >= 0 &&
           (table->y = table_named_column(table, "y", table->choices->y)) >= 0;
  gboolean napari = napari_axis(header, 1) != ABSENT;
  table->x = napari ? napari_axis(header, 0) : table_find_column(header, "x", CONTAINS_WORD);
  table->y = napari ? napari_axis(header, 1) : table_find_column(header, "y", CONTAINS_WORD);
  if (table->x == ABSENT || table->y == ABSENT || !is_header(table, header))
    return row_count_numbers(&table->row) < 2
               ? table_refuse(table, &table->row, 0, "this row does not hold two finite numbers")
               : infer_columns(table);
  return MIN(table->x, table->y) >= 0 ||
         table_refuse(table, header, 0,
                      "several columns could be %s; name one just x and one just y, or give the shape's keys x and y",
                      table->x < 0 ? "x" : "y");
}
