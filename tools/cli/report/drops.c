#include "report/drops.h"

#include <heleshaw/events.h>

/* With more drops than MAX_LABELS, their numbers would hide the lines, and are left out. A drop whose number is
 * MAX_DROPS or more is not drawn. A path samples about MAX_FRAMES frames. */
enum { MAX_LABELS = 70, MAX_DROPS = 3000, MAX_FRAMES = 300, N_CURVE_COLOURS = 7 };
/* The family tree ends at this multiple of the time of the last event, unless the run ends sooner. */
static const double TREE_END_FACTOR = 1.25;

typedef struct {
  gboolean known;
  const HsEvent *start_event, *end_event; /* NULL at the start and at the end of the run */
  double height;                          /* of the drop's line in the family tree; NAN until assigned */
  Curve *path;
} DropHistory;

static gboolean keeps_its_drop(const HsEvent *event) { return event->before->len == 1 && event->after->len == 1; }

/* The history of the drop whose number is item k of `numbers`, or NULL if that number is MAX_DROPS or more. */
static DropHistory *history_of(DropHistory *histories, const GArray *numbers, guint k) {
  int number = g_array_index(numbers, int, k);
  return number < MAX_DROPS ? &histories[number] : NULL;
}

static void record_events(DropHistory *histories, const GPtrArray *events) {
  for (guint e = 0; e < events->len; e++) {
    const HsEvent *event = events->pdata[e];
    for (guint k = 0; !keeps_its_drop(event) && k < event->before->len + event->after->len; k++) {
      gboolean ends = k < event->before->len;
      DropHistory *history =
          ends ? history_of(histories, event->before, k) : history_of(histories, event->after, k - event->before->len);
      if (history) {
        history->known = TRUE;
        *(ends ? &history->end_event : &history->start_event) = event;
      }
    }
  }
}

/* In the family tree, the first drop that an event creates lies at the mean height of its parents, and any other drop
 * gets a new height. The caller starts from the newest drops, which puts drops that merge next to one another. */
static double assign_height(DropHistory *histories, DropHistory *history, int *n_heights) {
  if (!isnan(history->height))
    return history->height;
  const HsEvent *start_event = history->start_event;
  double sum = history->height = 0;
  for (guint k = 0; start_event && k < start_event->before->len; k++)
    sum += history_of(histories, start_event->before, k)
               ? assign_height(histories, history_of(histories, start_event->before, k), n_heights)
               : 0;
  gboolean is_first_child =
      start_event && start_event->before->len && history_of(histories, start_event->after, 0) == history;
  return history->height = is_first_child ? sum / start_event->before->len : (*n_heights)++;
}

static void add_tree(Page *page, DropHistory *histories, int n_known, double end) {
  Figure *figure = page_add_figure(page, figure_new("family-tree",
                                                    "The drops' family tree, until soon after the last event. A line "
                                                    "that ends early and alone is a drop that vanished.",
                                                    "time", "", NO_Y_AXIS));
  int n_heights = 0;
  for (int number = MAX_DROPS - 1; number >= 0; number--)
    if (histories[number].known)
      assign_height(histories, &histories[number], &n_heights);
  for (int number = 0; number < MAX_DROPS; number++) {
    const DropHistory *history = &histories[number];
    if (!history->known)
      continue;
    Curve *curve = figure_add_curve(figure, NULL, SOLID, number % N_CURVE_COLOURS);
    double start_time = history->start_event ? history->start_event->time : 0;
    for (guint k = 0; history->start_event && k < history->start_event->before->len; k++)
      if (history_of(histories, history->start_event->before, k))
        curve_add_point(curve, start_time, history_of(histories, history->start_event->before, k)->height);
    curve_add_point(curve, start_time, history->height);
    curve_add_point(curve, history->end_event ? history->end_event->time : end, history->height);
    if (n_known <= MAX_LABELS)
      figure_add_label(figure, hs_vec2(start_time, history->height), number);
  }
}

static void add_last_rim(Figure *figure, const Columns *rims) {
  Curve *curve = figure_add_curve(figure, NULL, SOLID, BLACK);
  int first = rims->n_rows;
  while (first > 0 && columns_at(rims, first - 1, 0) == columns_at(rims, rims->n_rows - 1, 0))
    first--;
  while (first < rims->n_rows)
    first = curve_add_rim_loop(curve, rims, first);
}

int curve_add_rim_loop(Curve *curve, const Columns *rims, int first) {
  int loop = columns_find(rims, "loop"), x = columns_find(rims, "x"), y = columns_find(rims, "y"), row = first;
  do
    curve_add_point(curve, columns_at(rims, row, x), columns_at(rims, row, y));
  while (++row < rims->n_rows && columns_at(rims, row, 0) == columns_at(rims, first, 0) &&
         columns_at(rims, row, loop) == columns_at(rims, first, loop));
  curve_add_point(curve, columns_at(rims, first, x), columns_at(rims, first, y));
  curve_add_point(curve, NAN, NAN);
  return row;
}

void report_drops(Page *page, const char *directory, const Columns *rims, gint64 n_frames) {
  g_autoptr(Columns) drops = columns_read_part(directory, "drops.csv", 0, n_frames, MAX_FRAMES, NULL);
  g_autoptr(GPtrArray) events = hs_events_read(directory);
  if (!drops || drops->n_rows == 0)
    return;
  g_autofree DropHistory *histories = g_new(DropHistory, MAX_DROPS);
  for (int number = 0; number < MAX_DROPS; number++)
    histories[number] = (DropHistory){.height = NAN};
  record_events(histories, events);
  Figure *figure = page_add_figure(
      page, figure_new("paths", "The path of each drop's centroid, with its number at the start, and the last rims.",
                       "x", "y", EQUAL_AXES));
  add_last_rim(figure, rims);
  figure_add_walls(figure, directory);
  int drop = columns_find(drops, "drop"), x = columns_find(drops, "centroid_x"), y = columns_find(drops, "centroid_y");
  for (int row = 0; row < drops->n_rows; row++) {
    double number = columns_at(drops, row, drop);
    if (!(number >= 0 && number < MAX_DROPS))
      continue;
    DropHistory *history = &histories[(int)number];
    if (!history->path)
      history->path = figure_add_curve(figure, NULL, LINE_AND_MARKERS, (int)number % N_CURVE_COLOURS);
    history->known = TRUE;
    curve_add_point(history->path, columns_at(drops, row, x), columns_at(drops, row, y));
  }
  int n_known = 0;
  for (int number = 0; number < MAX_DROPS; number++)
    n_known += histories[number].known;
  for (int number = 0; number < MAX_DROPS && n_known <= MAX_LABELS; number++)
    if (histories[number].path)
      figure_add_label(figure, g_array_index(histories[number].path->points, HsVec2, 0), number);
  if (events->len)
    add_tree(page, histories, n_known,
             fmin(columns_at(drops, drops->n_rows - 1, columns_find(drops, "time")),
                  TREE_END_FACTOR * ((const HsEvent *)events->pdata[events->len - 1])->time));
}
