/* From the rows of a table to its outlines. */
#include "base/limits.h"
#include "base/log.h"
#include "tables/breaks.h"
#include "tables/columns.h"

#include <heleshaw/text.h>
#include <string.h>

/* A column tells outlines apart only if its values have at least this many rows each, on average. */
enum { LEAST_ROWS_PER_GROUP = 3 };
/* A message quotes at most this many bytes of a cell. */
enum { LONGEST_QUOTE = 60 };

/* Where in the table a point came from. */
typedef struct {
  int line;
  gboolean after_blank;
  TableCell label, loop; /* the point's outline, and its loop within that outline; either may be empty */
} Origin;

typedef struct {
  Table table;
  HsLog *log;
  int label_column, loop_column;  /* the columns of those two cells, or ABSENT */
  gboolean label_is_sure;         /* the user named the label's column, or its heading is "loop" */
  char mark;                      /* the decimal mark met so far */
  gboolean decimal_comma_is_sure; /* some comma cannot be a thousands separator */
  gboolean writes_whole_decimals; /* some whole number has a decimal mark, as in 1.0 */
  GArray *points, *origins;       /* an HsVec2 and an Origin for each point */
} Reader;

static gboolean splits_by(const Reader *reader, const char *how) {
  return g_strcmp0(reader->table.choices->split, how) == 0;
}
static TableCell cell_in(const Row *row, int column) {
  return column >= 0 && column < row->n_cells ? row->cells[column] : (TableCell){"", 0};
}
static gboolean same_text(TableCell a, TableCell b) {
  return a.length == b.length && strncmp(a.start, b.start, a.length) == 0;
}

/* Whether a column divides the rows into several groups that are large enough to be outlines. */
static gboolean groups_rows(const Table *table, int column) {
  g_autoptr(GHashTable) values = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
  Row row = table->row;
  guint n_rows = 0;
  do
    g_hash_table_add(values, g_strndup(cell_in(&row, column).start, cell_in(&row, column).length));
  while (++n_rows <= MAX_OUTLINE_POINTS && row_advance_to_data(&row, table->delimiter));
  return g_hash_table_size(values) > 1 && LEAST_ROWS_PER_GROUP * g_hash_table_size(values) <= n_rows;
}

/* The first column, other than `except`, whose heading contains one of the words and which groups the rows. */
static int find_grouping(const Reader *reader, const char *const *words, int except) {
  const Table *table = &reader->table;
  for (int column = 0; column < table->header.n_cells; column++) {
    Row heading = {.n_cells = 1, .cells = {table->header.cells[column]}};
    for (const char *const *word = words; *word; word++)
      if (column != except && column != table->x && column != table->y && column != reader->loop_column &&
          table_find_column(&heading, *word, CONTAINS_WORD) == 0 &&
          table_find_column(&heading, "vertex", CONTAINS_WORD) == ABSENT && groups_rows(table, column))
        return column;
  }
  return ABSENT;
}

static gboolean find_label_column(Reader *reader) {
  static const char *const objects[] = {"cell",    "id",      "label", "roi",   "object", "outline",
                                        "contour", "polygon", "drop",  "track", "index",  NULL};
  static const char *const instants[] = {"frame", "time", "slice", "timepoint", NULL};
  const Table *table = &reader->table;
  if (splits_by(reader, "none") || splits_by(reader, "blank-lines"))
    return TRUE;
  reader->loop_column = table_find_column(&table->header, "loop", EQUALS_WORD);
  if ((reader->label_is_sure = table->choices->split != NULL))
    return (reader->label_column = table_named_column(table, "split", table->choices->split)) >= 0;
  reader->label_column = find_grouping(reader, objects, ABSENT);
  int instant = find_grouping(reader, instants, ABSENT),
      conflicting = instant >= 0 ? instant : find_grouping(reader, objects, reader->label_column);
  if (conflicting >= 0)
    return table_refuse(table, &table->header, conflicting,
                        "the column '%.*s' %s; say with the shape's key split which column tells them apart, and with "
                        "select which one to keep",
                        table->header.cells[conflicting].length, table->header.cells[conflicting].start,
                        instant >= 0 ? "shows that the outlines are not all from one instant"
                                     : "is not the only one that could tell the outlines apart");
  if (reader->label_column < 0 && (reader->label_is_sure = reader->loop_column >= 0))
    reader->label_column = reader->loop_column;
  return TRUE;
}

/* Whether the comma could be a thousands separator, as in 1,024. */
static gboolean could_group_digits(TableCell cell) {
  int sign = *cell.start == '-', comma = cell.length - 4;
  return comma > sign && comma - sign <= 3 && cell.start[comma] == ',' && cell.start[sign] != '0';
}

static gboolean read_coordinate(Reader *reader, const Row *row, int column, double *value) {
  const Table *table = &reader->table;
  if (row->n_cells > 0 && row->cells[0].length >= 3 && strncmp(row->cells[0].start, "```", 3) == 0)
    return table_refuse(table, row, 0, "this line is a Markdown fence, which is no part of an outline; delete it");
  if (column >= row->n_cells || row->cells[column].length == 0)
    return table_refuse(table, row, column, "a coordinate is missing");
  TableCell cell = row->cells[column];
  char mark = 0;
  if (!cell_number(cell, value, &mark))
    return table_refuse(table, row, column, "'%.*s' is not a finite number%s", MIN(cell.length, LONGEST_QUOTE),
                        cell.start, mark ? "; it must have no thousands separator and no unit" : "");
  if (mark && reader->mark && mark != reader->mark)
    return table_refuse(table, row, column,
                        "'%.*s' has a different decimal mark from the numbers before it; use one mark, and "
                        "no thousands separator",
                        cell.length, cell.start);
  if (mark)
    reader->mark = mark;
  reader->decimal_comma_is_sure |= mark == ',' && !could_group_digits(cell);
  reader->writes_whole_decimals |= mark && *value == round(*value);
  return TRUE;
}

static gboolean read_rows(Reader *reader) {
  const Table *table = &reader->table;
  Row row = table->row;
  do {
    HsVec2 point;
    if (row.n_cells > table->width)
      return table_refuse(
          table, &row, table->width, "this row has %d cells, and the table has %d columns%s", row.n_cells, table->width,
          table->delimiter == ',' ? "; if commas are decimal marks, separate columns by semicolons" : "");
    if (!read_coordinate(reader, &row, table->x, &point.x) || !read_coordinate(reader, &row, table->y, &point.y))
      return FALSE;
    if (reader->points->len == MAX_OUTLINE_POINTS)
      return table_refuse(table, &row, 0, "the outline passes the limit of %d loops or %d points", MAX_LOOPS,
                          MAX_OUTLINE_POINTS);
    Origin origin = {.line = row.line,
                     .after_blank = row.after_blank,
                     .label = cell_in(&row, reader->label_column),
                     .loop = cell_in(&row, reader->loop_column)};
    g_array_append_val(reader->points, point);
    g_array_append_val(reader->origins, origin);
  } while (row_advance_to_data(&row, table->delimiter));
  return reader->mark != ',' || reader->decimal_comma_is_sure || table->delimiter == ';' ||
         table_refuse(table, &table->row, 0,
                      "the commas in these numbers could be decimal marks or could part thousands; write "
                      "decimal points, and no thousands separator");
}

static const Origin *origin_of(const Reader *reader, int point) {
  return &g_array_index(reader->origins, Origin, point);
}
static Polyline polyline_of(const Reader *reader, int first, int end) {
  return (Polyline){.n = end - first, .x = (const HsVec2 *)reader->points->data + first};
}

/* Whether a change of label, or where there are no labels a blank line, comes before a point. */
static gboolean follows_break(const Reader *reader, int point) {
  const Origin *here = origin_of(reader, point), *before = here - 1;
  if (reader->label_column >= 0)
    return !same_text(here->label, before->label) || !same_text(here->loop, before->loop);
  return here->after_blank && !splits_by(reader, "none");
}

static int next_break(const Reader *reader, int point) {
  while (++point < (int)reader->points->len && !follows_break(reader, point))
    continue;
  return point;
}

/* Adds an ambiguous first row, such as 0,1, to the points unless it is a header. It is a header if the outline closes
 * without it, or if the other rows write their whole numbers as 1.0. */
static void resolve_ambiguous_row(Reader *reader) {
  const Table *table = &reader->table;
  const Row *row = &table->ambiguous_row;
  if (row->n_cells <= MAX(table->x, table->y))
    return;
  HsVec2 point = {*row->cells[table->x].start - '0', *row->cells[table->y].start - '0'};
  FirstPointFit fit = polyline_classify_first_point(polyline_of(reader, 0, next_break(reader, 0)), point);
  gboolean like_pandas = *row->cells[0].start == '0';
  if (fit == STANDS_APART || (fit == CANNOT_TELL && like_pandas && reader->writes_whole_decimals))
    return;
  if (fit == CANNOT_TELL && like_pandas)
    hs_warn(reader->log, table->name,
            "%s:%d: this row was read as a point, though pandas writes such a row as a header; say which it is with "
            "the shape's key header",
            table->name, row->line);
  Origin origin = *origin_of(reader, 0);
  origin.line = row->line;
  g_array_prepend_val(reader->points, point);
  g_array_prepend_val(reader->origins, origin);
}

/* Sets `starts` to the first point of each loop, and last the number of points. */
static gboolean find_loops(const Reader *reader, GArray *starts) {
  int n_points = (int)reader->points->len, first = 0, end = next_break(reader, 0);
  g_array_append_val(starts, first);
  while (end < n_points) {
    int next_end = next_break(reader, end), line = origin_of(reader, end)->line;
    gboolean sure = reader->label_is_sure || splits_by(reader, "blank-lines");
    Break meaning = sure ? NEW_OUTLINE
                         : polyline_classify_break(polyline_of(reader, first, end), polyline_of(reader, end, next_end));
    if (reader->label_column >= 0 && !sure && (end - first < 3 || next_end - end < 3))
      return hs_fail(reader->table.error, HS_ERROR_INPUT,
                     "%s:%d:1: the rows of each outline must stand together, three or more of them; sort the table, or "
                     "set the shape's key split to none",
                     reader->table.name, line);
    if (meaning == AMBIGUOUS_BREAK && reader->label_column < 0)
      return hs_fail(reader->table.error, HS_ERROR_INPUT,
                     "%s:%d:1: the blank line before this one could start another outline, or could be stray; set the "
                     "shape's key split to "
                     "blank-lines or to none",
                     reader->table.name, line);
    if (meaning != SAME_OUTLINE) {
      first = end;
      g_array_append_val(starts, first);
    }
    end = next_end;
  }
  g_array_append_val(starts, n_points);
  return TRUE;
}

static gboolean is_selected(const Reader *reader, int loop, int first) {
  const char *select = reader->table.choices->select;
  if (!select)
    return TRUE;
  TableCell wanted = {select, (int)strlen(select)}, label = origin_of(reader, first)->label;
  double number = NAN, own = loop + 1;
  char mark = 0;
  if (reader->label_column >= 0 && !cell_number(label, &own, &mark))
    return same_text(label, wanted);
  return hs_parse_number(select, &number) && number == own;
}

static void warn_of_jump(const Reader *reader, Polyline loop, int first) {
  double usual = 0;
  int from = splits_by(reader, "none") ? -1 : polyline_find_jump(loop, &usual), to = (from + 1) % loop.n;
  if (from >= 0)
    hs_warn(reader->log, "jump",
            "%s:%d: the outline jumps by %.3g to line %d, where its other steps are at most %.3g; if another outline "
            "starts there, put "
            "a blank line before it, and if a straight side is meant, set the shape's key split to none",
            reader->table.name, origin_of(reader, first + from)->line, hs_distance(loop.x[from], loop.x[to]),
            origin_of(reader, first + to)->line, usual);
}

static GPtrArray *gather_loops(const Reader *reader) {
  g_autoptr(GArray) starts = g_array_new(FALSE, FALSE, sizeof(int));
  if (!find_loops(reader, starts))
    return NULL;
  g_autoptr(GPtrArray) loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  for (int l = 0; l + 1 < (int)starts->len && loops->len <= MAX_LOOPS; l++) {
    int first = g_array_index(starts, int, l);
    Polyline loop = polyline_of(reader, first, g_array_index(starts, int, l + 1));
    if (!is_selected(reader, l, first))
      continue;
    warn_of_jump(reader, loop, first);
    g_ptr_array_add(loops, g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(HsVec2)), loop.x, loop.n));
  }
  const Table *table = &reader->table;
  TableCell label = origin_of(reader, 0)->label;
  if (loops->len > MAX_LOOPS)
    table_refuse(table, &table->row, 0, "the outline passes the limit of %d loops or %d points", MAX_LOOPS,
                 MAX_OUTLINE_POINTS);
  else if (loops->len == 0)
    table_refuse(table, &table->row, 0,
                 "select is '%.60s', and none of the %u outlines is called that; the first is '%.*s'",
                 table->choices->select, starts->len - 1, label.length ? MIN(label.length, LONGEST_QUOTE) : 1,
                 label.length ? label.start : "1");
  return loops->len > 0 && loops->len <= MAX_LOOPS ? g_steal_pointer(&loops) : NULL;
}

GPtrArray *hs_points_parse_as(const char *name, const char *text, const HsPointsChoices *choices, HsLog *log,
                              GError **error) {
  HsPointsChoices known = {0};
  memcpy(&known, choices, MIN(choices->size, sizeof known));
  g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  g_autoptr(GArray) origins = g_array_new(FALSE, FALSE, sizeof(Origin));
  Reader reader = {.table = {.name = name,
                             .choices = &known,
                             .delimiter = rows_find_delimiter(text),
                             .row = {.next = text},
                             .error = error},
                   .log = log,
                   .label_column = ABSENT,
                   .loop_column = ABSENT,
                   .points = points,
                   .origins = origins};
  if (!table_find_layout(&reader.table) || !find_label_column(&reader) || !read_rows(&reader))
    return NULL;
  resolve_ambiguous_row(&reader);
  return gather_loops(&reader);
}

GPtrArray *hs_points_read_as(const char *path, const HsPointsChoices *choices, HsLog *log, GError **error) {
  g_autofree char *text = hs_text_read(path, MAX_OUTLINE_BYTES, error);
  return text ? hs_points_parse_as(path, text, choices, log, error) : NULL;
}

GPtrArray *hs_points_parse(const char *name, const char *text, GError **error) {
  g_autoptr(HsLog) unread = log_new();
  return hs_points_parse_as(name, text, &(HsPointsChoices){0}, unread, error);
}

GPtrArray *hs_points_read(const char *path, GError **error) {
  g_autoptr(HsLog) unread = log_new();
  return hs_points_read_as(path, &(HsPointsChoices){0}, unread, error);
}
