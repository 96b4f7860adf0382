/* Reading events.csv. */
#include "results/folder.h"

#include <heleshaw/events.h>
#include <heleshaw/text.h>

static void event_free(gpointer data) {
  HsEvent *event = data;
  g_free(event->kind);
  g_array_unref(event->before);
  g_array_unref(event->after);
  g_free(event);
}

static GArray *read_numbers(const char *text) {
  GArray *numbers = g_array_new(FALSE, FALSE, sizeof(int));
  g_auto(GStrv) words = g_strsplit(text, " ", -1);
  guint64 number = 0;
  for (char **word = words; *word; word++)
    if (g_ascii_string_to_unsigned(*word, 10, 0, G_MAXINT, &number, NULL))
      g_array_append_vals(numbers, &(int){(int)number}, 1);
  return numbers;
}

GPtrArray *hs_events_read(const char *directory) {
  enum { TIME, KIND, X, Y, BEFORE, AFTER, N_COLUMNS, MOST_BYTES = 64 << 20 };
  GPtrArray *events = g_ptr_array_new_with_free_func(event_free);
  g_autofree char *path = g_build_filename(directory, EVENTS_FILE, NULL), *text = hs_text_read(path, MOST_BYTES, NULL);
  g_auto(GStrv) lines = g_strsplit(text ? text : "", "\n", -1);
  for (char **line = lines; *line; line++) {
    g_auto(GStrv) cells = g_strsplit(*line, ",", -1);
    HsEvent event = {0};
    if (g_strv_length(cells) < N_COLUMNS || !hs_parse_number(cells[TIME], &event.time) ||
        !hs_parse_number(cells[X], &event.place.x) || !hs_parse_number(cells[Y], &event.place.y))
      continue;
    event.kind = g_strdup(cells[KIND]);
    event.before = read_numbers(cells[BEFORE]);
    event.after = read_numbers(cells[AFTER]);
    g_ptr_array_add(events, g_memdup2(&event, sizeof event));
  }
  return events;
}
