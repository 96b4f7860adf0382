/* Files with one outline on each line, as x1,y1,x2,y2,... Cellpose writes them. */
#include "regions.h"

#include <heleshaw/text.h>
#include <string.h>

/* A file is taken for this layout, and not for a table, only if one of its first lines has this many numbers. */
enum { FEWEST_NUMBERS = 16, EXAMINED_LINES = 50 };
enum { MOST_NUMBERS_IN_TITLE = 4 };
/* A line that was traced on pixels has steps of at most this length, on average. */
static const double LONGEST_PIXEL_STEP = 1.5;
static const char SEPARATORS[] = ",; \t\"|";

/* Reads the numbers in the line that starts at `*text`, and moves on to the next. Returns the first word that is no
 * number, or NULL. The caller frees it. */
static char *read_line(const char **text, GArray *numbers) {
  const char *at = *text, *end = at + strcspn(at, "\n");
  *text = *end ? end + 1 : end;
  char *stray = NULL;
  g_array_set_size(numbers, 0);
  while ((at += strspn(at, SEPARATORS)) < end) {
    gsize length = strcspn(at, ",; \t\"|\n");
    g_autofree char *word = g_strndup(at, length);
    double number = 0;
    if (hs_parse_number(word, &number))
      g_array_append_val(numbers, number);
    else if (!stray)
      stray = g_steal_pointer(&word);
    at += length;
  }
  return stray;
}

static gboolean are_whole(const GArray *numbers) {
  for (const double *x = (const double *)numbers->data; x < (const double *)numbers->data + numbers->len; x++)
    if (*x != round(*x))
      return FALSE;
  return TRUE;
}

static gboolean has_pixel_steps(const GArray *numbers) {
  const HsVec2 *x = (const HsVec2 *)numbers->data;
  guint n = numbers->len / 2;
  double length = 0;
  for (guint i = 0; i < n; i++)
    length += hs_distance(x[i], x[(i + 1) % n]);
  return length <= LONGEST_PIXEL_STEP * n && length >= n / 2.0 && are_whole(numbers);
}

static guint count_words(const char *start, const char *end) {
  guint count = 0;
  for (const char *at = start; at < end; at++)
    count += !strchr(SEPARATORS, *at) && *at != '\n' && (at == start || strchr(SEPARATORS, at[-1]));
  return count;
}

/* A table has a header with a word for each column, or else rows that all have the same length. */
gboolean lines_hold_outlines(const char *name, const char *text) {
  g_autoptr(GArray) numbers = g_array_new(FALSE, FALSE, sizeof(double));
  guint longest = 0, shortest = G_MAXUINT, n_lines = 0, n_on_pixels = 0;
  gboolean has_header = FALSE;
  for (int line = 0; *text && line < EXAMINED_LINES; line++) {
    const char *start = text;
    g_autofree char *word = read_line(&text, numbers);
    has_header |= word && n_lines == 0 && count_words(start, text) - numbers->len >= FEWEST_NUMBERS / 2;
    if (numbers->len <= (word ? FEWEST_NUMBERS : 0))
      continue;
    n_lines++;
    longest = MAX(longest, numbers->len);
    shortest = MIN(shortest, numbers->len);
    n_on_pixels += numbers->len >= FEWEST_NUMBERS && has_pixel_steps(numbers);
  }
  return g_str_has_suffix(name, "_cp_outlines.txt") ||
         (longest >= FEWEST_NUMBERS &&
          (has_header ? n_on_pixels == n_lines : n_on_pixels || shortest < longest || n_lines < 3));
}

/* Whole numbers that step from pixel to pixel are columns and rows, counted from 0. */
static void move_to_centres(Regions *regions) {
  for (guint k = 0; k < regions->items->len; k++) {
    const GPtrArray *loops = ((const Region *)regions->items->pdata[k])->loops;
    const GArray *loop = loops->len ? loops->pdata[0] : NULL;
    for (guint i = 0; loop && i < loop->len; i++)
      g_array_index(loop, HsVec2, i) = hs_add(g_array_index(loop, HsVec2, i), hs_vec2(0.5, 0.5));
  }
}

gboolean lines_parse(Regions *regions, const char *name, const char *text, GError **error) {
  g_autoptr(GArray) numbers = g_array_new(FALSE, FALSE, sizeof(double));
  regions->are_border_pixels = TRUE;
  for (int line = 1; *text; line++) {
    g_autofree char *word = read_line(&text, numbers);
    if (word && ((regions->items->len && *word != '#') || numbers->len > MOST_NUMBERS_IN_TITLE))
      return hs_fail(error, HS_ERROR_INPUT, "%s:%d:1: '%.60s' is not a finite number", name, line, word);
    if (word || numbers->len == 0)
      continue; /* a title, a comment or a blank line */
    if (numbers->len % 2)
      return hs_fail(
          error, HS_ERROR_INPUT,
          "%s:%d:1: each line is one outline, as x1,y1,x2,y2,..., and this one has an odd count of %u numbers", name,
          line, numbers->len);
    gboolean added = regions_add(regions, NULL, AS_SAMPLES, error) != NULL, has_area = numbers->len / 2 >= 3;
    regions->are_border_pixels &= !has_area || has_pixel_steps(numbers);
    if (added && has_area)
      regions_add_loop(regions);
    for (guint i = 0; added && has_area && i < numbers->len / 2; i++)
      added = regions_add_point(regions, ((const HsVec2 *)numbers->data)[i], error);
    if (!added) {
      g_prefix_error(error, "%s:%d:1: ", name, line);
      return FALSE;
    }
  }
  if (regions->are_border_pixels)
    move_to_centres(regions);
  return TRUE;
}
