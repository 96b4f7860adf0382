#include "tables/rows.h"

#include <heleshaw/text.h>
#include <string.h>

#define NO_BREAK_SPACE "\xc2\xa0"
#define MINUS_SIGN "\xe2\x88\x92"

/* No cell of this many bytes or more is a number. */
enum { NUMBER_BUFFER_SIZE = 96 };
/* The delimiter is chosen from this many lines at the start of the text. */
enum { SAMPLED_LINES = 2000 };

static const char *skip_spaces(const char *c, char delimiter) {
  while (((*c == ' ' || *c == '\t') && (delimiter == ' ' || *c != delimiter)) || strncmp(c, NO_BREAK_SPACE, 2) == 0)
    c += *c == NO_BREAK_SPACE[0] ? 2 : 1;
  return c;
}

/* Returns where the cell ends: at a delimiter, or at the end of the line. */
static const char *read_cell(const char *c, char delimiter, TableCell *cell) {
  const char stops[] = {'\n', delimiter, delimiter == ' ' ? '\t' : '\0', '\0'};
  c = skip_spaces(c, delimiter);
  const char *closing = *c == '"' ? c + 1 + strcspn(c + 1, "\"\n") : c;
  const char *end = *closing == '"' ? closing + strcspn(closing, stops) : c + strcspn(c, stops), *last = end;
  while (last > c && (g_ascii_isspace(last[-1]) || (last - c > 1 && strncmp(last - 2, NO_BREAK_SPACE, 2) == 0)))
    last -= g_ascii_isspace(last[-1]) ? 1 : 2;
  gboolean quoted = last - c > 1 && *c == '"' && last[-1] == '"';
  *cell = (TableCell){c + quoted, (int)(last - c) - 2 * quoted};
  return end;
}

/* A spreadsheet's #N/A, #DIV/0! or ##### stands where a number should be, and is no comment. */
static gboolean is_comment(const char *c) {
  size_t word = strspn(c, "#" G_CSET_A_2_Z "/0");
  if (*c == '#' &&
      (strncmp(c, "#N/A", 4) == 0 || strncmp(c, "#NV", 3) == 0 || (word > 2 && c[word] && strchr("!?,;\t", c[word]))))
    return FALSE;
  return *c == '#' || *c == '%' || strncmp(c, "//", 2) == 0;
}

gboolean row_advance(Row *row, char delimiter) {
  int first_line = row->line + 1;
  for (row->n_cells = 0; row->next && row->n_cells == 0;) {
    const char *c = row->start = row->next, *end = strchr(c, '\n');
    row->next = end ? end + 1 : NULL;
    row->line++;
    const char *first = skip_spaces(c, ' ');
    row->comment = is_comment(first);
    if (row->comment)
      c = first + strspn(first, "#%/");
    for (int i = 0; i < MAX_ROW_CELLS; i++, c++) {
      c = read_cell(c, delimiter, &row->cells[i]);
      /* With spaces as the delimiter, a unit in brackets belongs to the name before it. */
      if (delimiter == ' ' && i > 0 && row->cells[i].length && strchr("([", *row->cells[i].start))
        i--;
      row->n_cells = row->cells[i].length ? i + 1 : row->n_cells;
      if (!*c || *c == '\n')
        break;
    }
  }
  row->after_blank = row->line > first_line;
  return row->n_cells > 0;
}

gboolean row_advance_to_data(Row *row, char delimiter) {
  gboolean after_blank = FALSE;
  while (row_advance(row, delimiter)) {
    row->after_blank = after_blank |= row->after_blank;
    if (!row->comment)
      return TRUE;
  }
  return FALSE;
}

gboolean cell_number(TableCell cell, double *value, char *mark) {
  char text[NUMBER_BUFFER_SIZE];
  if (cell.length >= (int)sizeof text)
    return FALSE;
  int n = 0;
  *mark = 0;
  for (int i = 0; i < cell.length; i++) {
    char c = cell.start[i];
    if (cell.length - i > 3 && strncmp(cell.start + i, MINUS_SIGN, 3) == 0) {
      c = '-';
      i += 2;
    }
    if (c == '.' || (c == ',' && i + 1 < cell.length && g_ascii_isdigit(cell.start[i + 1]))) {
      *mark = c;
      c = '.';
    }
    if (c != ' ' || (n > 0 && i + 1 < cell.length))
      text[n++] = c;
  }
  text[n] = '\0';
  return hs_parse_number(text, value);
}

int row_count_numbers(const Row *row) {
  int count = 0;
  double value = 0;
  char mark = 0;
  for (int i = 0; i < row->n_cells; i++)
    count += cell_number(row->cells[i], &value, &mark);
  return count;
}

/* Whether a cell still holds another delimiter between two numbers, as when "1.024,5;7,25" is cut at its commas. */
static gboolean is_cut_wrongly(const Row *row) {
  for (int i = 0; i < row->n_cells; i++)
    for (const char *c = row->cells[i].start + 1; c + 1 < row->cells[i].start + row->cells[i].length; c++)
      if (strchr(";\t|", *c) && g_ascii_isdigit(c[-1]) && (g_ascii_isdigit(c[1]) || strchr(" -\xe2", c[1])))
        return TRUE;
  return FALSE;
}

/* The comma comes last, so that it loses a tie, as in "1,5 2,5", to the delimiter that makes it a decimal mark. */
char rows_find_delimiter(const char *text) {
  char best = *(strchr(text, ';') ? ";" : strchr(text, '\t') ? "\t" : ",");
  int most = 0;
  for (const char *delimiter = ";\t| ,"; *delimiter; delimiter++) {
    Row row = {.next = text};
    int count = 0;
    for (int seen = 0; seen < SAMPLED_LINES && row_advance(&row, *delimiter); seen++)
      count += !row.comment && row_count_numbers(&row) >= 2 && !is_cut_wrongly(&row);
    if (count > most) {
      most = count;
      best = *delimiter;
    }
  }
  return best;
}
