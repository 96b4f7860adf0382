#include "report/table.h"

#include "report/numbers.h"

#include <heleshaw/text.h>
#include <math.h>
#include <string.h>

static GPtrArray *row_of(const Table *table, guint r) { return table->pdata[r]; }
static const char *cell_of(const Table *table, guint r, guint c) { return row_of(table, r)->pdata[c]; }

Table *table_new(void) { return g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref); }
void table_add_row(Table *table) { g_ptr_array_add(table, g_ptr_array_new_with_free_func(g_free)); }
void table_add_text(Table *table, const char *text) {
  g_ptr_array_add(row_of(table, table->len - 1), g_utf8_make_valid(text, -1));
}

void table_add_number(Table *table, const char *format, double value) {
  HsNumberText number = hs_format_number(value);
  if (format)
    g_ascii_formatd(number.text, sizeof number.text, format, value);
  table_add_text(table, isfinite(value) ? number.text : "");
}

void table_drop_empty_columns(Table *table) {
  for (guint c = row_of(table, 0)->len; c-- > 0;) {
    gboolean empty = TRUE;
    for (guint r = 1; r < table->len; r++)
      empty = empty && !*cell_of(table, r, c);
    for (guint r = 0; empty && r < table->len; r++)
      g_ptr_array_remove_index(row_of(table, r), c);
  }
}

/* A spreadsheet would evaluate text that starts like a formula, so such text gets an apostrophe in front. */
static void append_csv_cell(GString *csv, const char *cell) {
  double number = 0;
  g_autoptr(GString) text = g_string_new(cell);
  if (*cell && strchr("=+-@\t\r", *cell) && !hs_parse_number(cell, &number))
    g_string_prepend_c(text, '\'');
  g_string_replace(text, "\"", "\"\"", 0);
  g_string_append_printf(csv, strpbrk(cell, ",\"\n\r") ? "\"%s\"" : "%s", text->str);
}

char *table_to_csv(const Table *table) {
  GString *csv = g_string_new(NULL);
  for (guint r = 0; r < table->len; r++)
    for (guint c = 0; c < row_of(table, r)->len; c++) {
      append_csv_cell(csv, cell_of(table, r, c));
      g_string_append_c(csv, c + 1 < row_of(table, r)->len ? ',' : '\n');
    }
  return g_string_free(csv, FALSE);
}

char *table_to_text(const Table *table) {
  g_autofree glong *widths = g_new0(glong, row_of(table, 0)->len);
  for (guint r = 0; r < table->len; r++)
    for (guint c = 0; c < row_of(table, r)->len; c++)
      widths[c] = MAX(widths[c], g_utf8_strlen(cell_of(table, r, c), -1));
  GString *text = g_string_new(NULL);
  for (guint r = 0; r < table->len; r++) {
    g_autoptr(GString) line = g_string_new(NULL);
    for (guint c = 0; c < row_of(table, r)->len; c++)
      g_string_append_printf(line, "%s%*s", cell_of(table, r, c),
                             (int)(widths[c] + 2 - g_utf8_strlen(cell_of(table, r, c), -1)), "");
    g_string_append_printf(text, "%s\n", g_strchomp(g_strdelimit(line->str, "\n\r\t\033", ' ')));
  }
  return g_string_free(text, FALSE);
}

char *table_to_html(const Table *table) {
  GString *html = g_string_new("<div class=\"table\"><table>\n");
  for (guint r = 0; r < table->len; r++) {
    g_string_append(html, "<tr>");
    for (guint c = 0; c < row_of(table, r)->len; c++) {
      g_autofree char *text = with_plain_numbers(cell_of(table, r, c)),
                      *cell = g_markup_printf_escaped(r ? "<td>%s</td>" : "<th>%s</th>", text);
      g_string_append(html, cell);
    }
    g_string_append(html, "</tr>\n");
  }
  return g_string_free(g_string_append(html, "</table></div>\n"), FALSE);
}
