#include "report/columns.h"

#include <heleshaw/text.h>
#include <math.h>
#include <string.h>

/* A cell that is empty or holds a word is NaN. */
static void add_row(Columns *columns, const char *line, const char *line_end) {
  for (int c = 0; c < columns->n_columns; c++) {
    const char *comma = memchr(line, ',', line_end - line);
    g_autofree char *cell = g_strndup(line, (comma ? comma : line_end) - line);
    char *after = NULL;
    double number = g_ascii_strtod(cell, &after), value = after > cell ? number : NAN;
    g_array_append_val(columns->values, value);
    line = comma ? comma + 1 : line_end;
  }
  columns->n_rows++;
}

Columns *columns_read(const char *directory, const char *name, int n_samples, GError **error) {
  return columns_read_part(directory, name, 0, G_MAXINT64, n_samples, error);
}

Columns *columns_read_part(const char *directory, const char *name, gint64 first_index, gint64 end_index, int n_samples,
                           GError **error) {
  g_autofree char *path = g_build_filename(directory, name, NULL);
  g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
  const char *text = file ? g_mapped_file_get_contents(file) : NULL;
  const char *last_line_end = text ? memrchr(text, '\n', g_mapped_file_get_length(file)) : NULL;
  if (!last_line_end) {
    hs_fail(error, HS_ERROR_INPUT, "%s holds no results: it has no %s", directory, name);
    return NULL;
  }
  const char *line_end = rawmemchr(text, '\n'), *before_last = memrchr(text, '\n', last_line_end - text);
  g_autofree char *header = g_strndup(text, line_end - text);
  Columns *columns = g_new(Columns, 1);
  *columns = (Columns){g_strsplit(header, ",", -1), .values = g_array_new(FALSE, FALSE, sizeof(double))};
  columns->n_columns = (int)g_strv_length(columns->names);
  gint64 last_index = before_last && g_ascii_isdigit(before_last[1]) ? g_ascii_strtoll(before_last + 1, NULL, 10) : 0;
  last_index = MAX(MIN(last_index, end_index - 1), first_index);
  while (line_end < last_line_end) {
    const char *line = line_end + 1;
    line_end = rawmemchr(line, '\n');
    gint64 index = g_ascii_isdigit(*line) ? g_ascii_strtoll(line, NULL, 10) : -1;
    if (index >= first_index && index < end_index &&
        ((index - first_index) % ((last_index - first_index) / n_samples + 1) == 0 || index == last_index))
      add_row(columns, line, line_end);
  }
  return columns;
}

void columns_free(Columns *columns) {
  g_strfreev(columns->names);
  g_array_unref(columns->values);
  g_free(columns);
}

int columns_find(const Columns *columns, const char *name) {
  for (int c = 0; c < columns->n_columns; c++)
    if (g_str_equal(columns->names[c], name))
      return c;
  return -1;
}

double columns_at(const Columns *columns, int row, int column) {
  return column < 0 ? NAN : g_array_index(columns->values, double, (gsize)row * columns->n_columns + column);
}
