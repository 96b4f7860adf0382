#include "io/rows.h"

#include <heleshaw/text.h>
#include <string.h>

#define NO_BREAK_SPACE "\xc2\xa0"
#define MINUS_SIGN "\xe2\x88\x92"

static const char *skip_spaces(const char *c, char delimiter) {
  while (((*c == ' ' || *c == '\t') && (delimiter == ' ' || *c != delimiter)) || strncmp(c, NO_BREAK_SPACE, 2) == 0)
    c += *c == NO_BREAK_SPACE[0] ? 2 : 1;
  return c;
}

/* Returns where the cell ends: at a delimiter, or at the end of the line. */
static const char *read_cell(const char *c, char delimiter, Cell *cell) {
  const char stops[] = {'\n', delimiter, delimiter == ' ' ? '\t' : '\0', '\0'};
  c = skip_spaces(c, delimiter);
  const char *closing = *c == '"' ? c + 1 + strcspn(c + 1, "\"\n") : c;
  const char *end = *closing == '"' ? closing + strcspn(closing, stops) : c + strcspn(c, stops), *last = end;
  while (last > c && (g_ascii_isspace(last[-1]) || (last - c > 1 && strncmp(last - 2, NO_BREAK_SPACE, 2) == 0)))
    last -= g_ascii_isspace(last[-1]) ? 1 : 2;
  gboolean quoted = last - c > 1 && *c == '"' && last[-1] == '"';
  *cell = (Cell){c + quoted, (int)(last - c) - 2 * quoted};
  return end;
}

gboolean row_advance(Row *row, char delimiter) {
  for (row->n_cells = 0; row->next && row->n_cells == 0;) {
    const char *c = row->start = row->next, *end = strchr(c, '\n');
    row->next = end ? end + 1 : NULL;
    row->line++;
    const char *first = skip_spaces(c, ' ');
    row->comment = *first == '#' || *first == '%' || strncmp(first, "//", 2) == 0;
    if (row->comment)
      c = first + strspn(first, "#%/");
    for (int i = 0; i < MAX_CELLS; i++, c++) {
      c = read_cell(c, delimiter, &row->cells[i]);
      /* Between spaces, a unit in brackets belongs to the name before it. */
      if (delimiter == ' ' && i > 0 && row->cells[i].length && strchr("([", *row->cells[i].start))
        i--;
      row->n_cells = row->cells[i].length ? i + 1 : row->n_cells;
      if (!*c || *c == '\n')
        break;
    }
  }
  return row->n_cells > 0;
}

gboolean cell_number(Cell cell, double *value, char *mark) {
  char text[96];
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

/* The comma comes last, so that it loses a tie, as in "1,5 2,5", to the delimiter that makes it a decimal mark. */
char rows_find_delimiter(const char *text) {
  char best = ',';
  int most = 0;
  for (const char *delimiter = ";\t| ,"; *delimiter; delimiter++) {
    Row row = {.next = text};
    int count = 0;
    for (int seen = 0; seen < 2000 && row_advance(&row, *delimiter); seen++)
      count += !row.comment && row_count_numbers(&row) >= 2;
    if (count > most) {
      most = count;
      best = *delimiter;
    }
  }
  return best;
}
