/* Which columns of a table are an outline. What could be read in two ways is refused, never guessed. */
#include "base/bounds.h"
#include "base/rows.h"

#include <heleshaw/points.h>
#include <heleshaw/text.h>
#include <string.h>

typedef struct {
  const char *name;
  char delimiter;
  Row row;        /* the first of data, and then each in turn */
  int x, y, loop; /* columns; `loop` may be -1 */
  int width;      /* the most cells that a row may have */
  char mark;      /* the decimal mark met so far */
  gboolean decimal_comma_is_sure;
  GError **error;
} Table;

static gboolean G_GNUC_PRINTF(4, 5) refuse(const Table *table, const Row *row, int cell, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  g_autofree char *message = g_strdup_vprintf(format, arguments);
  va_end(arguments);
  long column = cell < row->n_cells ? g_utf8_pointer_to_offset(row->start, row->cells[cell].start) + 1 : 1;
  return hs_fail(table->error, HS_ERROR_INPUT, "%s:%d:%ld: %s", table->name, MAX(row->line, 1), column, message);
}

/* 2 if the heading is the word, 1 if it holds it, as "X [um]" and "pos_x" hold x. */
static int heading_match(Cell cell, const char *word) {
  int length = (int)strlen(word);
  for (int i = 0; i + length <= cell.length; i++)
    if (g_ascii_strncasecmp(cell.start + i, word, length) == 0 && (i == 0 || !g_ascii_isalnum(cell.start[i - 1])) &&
        (i + length == cell.length || !g_ascii_isalnum(cell.start[i + length])))
      return length == cell.length ? 2 : 1;
  return 0;
}

enum { ABSENT = -1, AMBIGUOUS = -2 };

static int find_column(const Row *row, const char *word, int least_match) {
  for (int match = 2; match >= least_match; match--) {
    int found = ABSENT;
    for (int i = 0; i < row->n_cells; i++)
      if (heading_match(row->cells[i], word) == match)
        found = found == ABSENT ? i : AMBIGUOUS;
    if (found != ABSENT)
      return found;
  }
  return ABSENT;
}

static gboolean is_header(const Row *row) {
  int x = find_column(row, "x", 1), y = find_column(row, "y", 1);
  return x != ABSENT && y != ABSENT && (x != y || x == AMBIGUOUS) && row_count_numbers(row) == 0;
}

/* Whether some cell starts as a number would, or as a spreadsheet's error. Units do not. */
static gboolean looks_numeric(const Row *row) {
  for (int i = 0; i < row->n_cells; i++)
    if (row->cells[i].length > 1 && (strchr("#" G_CSET_DIGITS, row->cells[i].start[*row->cells[i].start == '-']) ||
                                     g_ascii_strncasecmp(row->cells[i].start, "nan", 3) == 0))
      return TRUE;
  return FALSE;
}

static gboolean next_data_row(Row *row, char delimiter) {
  while (row_advance(row, delimiter))
    if (!row->comment)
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
  } while (next_data_row(&row, table->delimiter));
  return TRUE;
}

/* With no names to go by, there must be two columns of numbers, besides a row count before or a constant after. */
static gboolean infer_columns(Table *table) {
  int numeric[MAX_CELLS], count = 0, first = 0;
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
         refuse(table, &table->row, 0,
                "there are %d columns of numbers, and no header says which are x and y; add one%s", count,
                table->delimiter == ',' ? ", and if commas are decimal marks, separate columns by semicolons" : "");
}

/* Finds the first row of data, and the columns. Titles may come before a header, and a row of units after it. */
static gboolean find_layout(Table *table) {
  Row *row = &table->row, header = {0}, above = {0};
  while (row_advance(row, table->delimiter)) {
    int numbers = row_count_numbers(row);
    /* Between spaces, a title such as "cell 3 frame 12" has numbers too. */
    if (!row->comment && numbers >= 2 && (table->delimiter != ' ' || header.line || 2 * numbers > row->n_cells))
      break;
    if (!row->comment && header.line && !header.comment && looks_numeric(row))
      break;
    if (is_header(row) && (!row->comment || !header.line || header.comment))
      header = *row;
    above = row->comment ? above : *row;
  }
  if (row->n_cells == 0)
    return refuse(table, &above, 0, "no row holds two numbers; an outline is a table with the columns x and y");
  if (above.n_cells == row->n_cells && row_count_numbers(&above) > 0)
    *row = above; /* damaged data, to be refused as such, and no title */
  if (!header.line ||
      (header.n_cells != row->n_cells && row->n_cells == 2 && (header.comment || table->delimiter == ' ')))
    return row_count_numbers(row) < 2 ? refuse(table, row, 0, "this row does not hold two finite numbers")
                                      : infer_columns(table);
  table->x = find_column(&header, "x", 1);
  table->y = find_column(&header, "y", 1);
  table->loop = find_column(&header, "loop", 2);
  table->width = header.n_cells;
  return MIN(table->x, table->y) >= 0 ||
         refuse(table, &header, 0, "several columns could be %s; name one just x and one just y",
                table->x < 0 ? "x" : "y");
}

/* Whether the comma could part thousands, as in 1,024. */
static gboolean could_group_digits(Cell cell) {
  int sign = *cell.start == '-', comma = cell.length - 4;
  return comma > sign && comma - sign <= 3 && cell.start[comma] == ',' && cell.start[sign] != '0';
}

static gboolean read_coordinate(Table *table, int column, double *value) {
  const Row *row = &table->row;
  if (column >= row->n_cells || row->cells[column].length == 0)
    return refuse(table, row, column, "a coordinate is missing");
  Cell cell = row->cells[column];
  char mark = 0;
  if (!cell_number(cell, value, &mark))
    return refuse(table, row, column, "'%.*s' is not a finite number%s", MIN(cell.length, 60), cell.start,
                  mark ? "; it must have no thousands separator and no unit" : "");
  if (mark && table->mark && mark != table->mark)
    return refuse(table, row, column,
                  "'%.*s' has a different decimal mark from the numbers before it; use one mark, and "
                  "no thousands separator",
                  cell.length, cell.start);
  if (mark)
    table->mark = mark;
  table->decimal_comma_is_sure |= mark == ',' && !could_group_digits(cell);
  return TRUE;
}

static gboolean read_loops(Table *table, GPtrArray *loops) {
  const Row first = table->row, *row = &table->row;
  Cell label = {"", -1};
  int n_points = 0;
  do {
    HsVec2 point;
    if (row->n_cells > table->width)
      return refuse(table, row, table->width, "this row has %d cells, and the table has %d columns%s", row->n_cells,
                    table->width,
                    table->delimiter == ',' ? "; if commas are decimal marks, separate columns by semicolons" : "");
    if (!read_coordinate(table, table->x, &point.x) || !read_coordinate(table, table->y, &point.y))
      return FALSE;
    Cell own = table->loop >= 0 && table->loop < row->n_cells ? row->cells[table->loop] : (Cell){"", 0};
    if (own.length != label.length || strncmp(own.start, label.start, own.length) != 0)
      g_ptr_array_add(loops, g_array_new(FALSE, FALSE, sizeof(HsVec2)));
    label = own;
    g_array_append_val(loops->pdata[loops->len - 1], point);
    if (++n_points > MAX_OUTLINE_POINTS || loops->len > MAX_LOOPS)
      return refuse(table, row, 0, "the outline passes the limit of %d loops or %d points", MAX_LOOPS,
                    MAX_OUTLINE_POINTS);
  } while (next_data_row(&table->row, table->delimiter));
  return table->mark != ',' || table->decimal_comma_is_sure || table->delimiter == ';' ||
         refuse(table, &first, 0,
                "the commas in these numbers could be decimal marks or could part thousands; write "
                "decimal points, and no thousands separator");
}

GPtrArray *hs_points_parse(const char *name, const char *text, GError **error) {
  Table table = {name, rows_find_delimiter(text), {.next = text}, .loop = ABSENT, .error = error};
  g_autoptr(GPtrArray) loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  return find_layout(&table) && read_loops(&table, loops) ? g_steal_pointer(&loops) : NULL;
}

GPtrArray *hs_points_read(const char *path, GError **error) {
  g_autofree char *text = hs_text_read(path, MAX_OUTLINE_BYTES, error);
  return text ? hs_points_parse(path, text, error) : NULL;
}
