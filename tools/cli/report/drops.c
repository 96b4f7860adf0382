#include "report/drops.h"

#include <heleshaw/events.h>

/* Past these counts, labels would hide the lines, and lines one another. */
enum { MOST_LABELS = 70, MOST_DROPS = 3000, MOST_FRAMES = 300, N_COLOURS = 7 };

typedef struct {
  gboolean known;
  const HsEvent *birth, *death; /* NULL at the run's start, and at its end */
  double lane;                  /* NAN until it is placed in the tree */
  Curve *path;
} Life;

static gboolean keeps_its_drop(const HsEvent *event) { return event->before->len == 1 && event->after->len == 1; }

/* NULL for a number that is past the limit. */
static Life *life_of(Life *lives, const GArray *numbers, guint k) {
  int number = g_array_index(numbers, int, k);
  return number < MOST_DROPS ? &lives[number] : NULL;
}

static void note_events(Life *lives, const GPtrArray *events) {
  for (guint e = 0; e < events->len; e++) {
    const HsEvent *event = events->pdata[e];
    for (guint k = 0; !keeps_its_drop(event) && k < event->before->len + event->after->len; k++) {
      gboolean ends = k < event->before->len;
      Life *life = ends ? life_of(lives, event->before, k) : life_of(lives, event->after, k - event->before->len);
      if (life) {
        life->known = TRUE;
        *(ends ? &life->death : &life->birth) = event;
      }
    }
  }
}

/* The first child of an event lies amid its parents, and any other drop gets a new lane. Placing the last drops first
 * puts those that merge side by side. */
static double place(Life *lives, Life *life, int *n_lanes) {
  if (!isnan(life->lane))
    return life->lane;
  const HsEvent *birth = life->birth;
  double sum = life->lane = 0;
  for (guint k = 0; birth && k < birth->before->len; k++)
    sum += life_of(lives, birth->before, k) ? place(lives, life_of(lives, birth->before, k), n_lanes) : 0;
  gboolean heir = birth && birth->before->len && life_of(lives, birth->after, 0) == life;
  return life->lane = heir ? sum / birth->before->len : (*n_lanes)++;
}

static void add_tree(Page *page, Life *lives, int n_known, double end) {
  Figure *figure = page_add_figure(page, figure_new("family-tree",
                                                    "The drops' family tree, until soon after the last event. A line "
                                                    "that ends early and alone is a drop that vanished.",
                                                    "time", "", NO_Y_AXIS));
  int n_lanes = 0;
  for (int number = MOST_DROPS - 1; number >= 0; number--)
    if (lives[number].known)
      place(lives, &lives[number], &n_lanes);
  for (int number = 0; number < MOST_DROPS; number++) {
    const Life *life = &lives[number];
    if (!life->known)
      continue;
    Curve *curve = figure_add_curve(figure, NULL, SOLID, number % N_COLOURS);
    double born = life->birth ? life->birth->time : 0;
    for (guint k = 0; life->birth && k < life->birth->before->len; k++)
      if (life_of(lives, life->birth->before, k))
        curve_add_point(curve, born, life_of(lives, life->birth->before, k)->lane);
    curve_add_point(curve, born, life->lane);
    curve_add_point(curve, life->death ? life->death->time : end, life->lane);
    if (n_known <= MOST_LABELS)
      figure_add_label(figure, hs_vec2(born, life->lane), number);
  }
}

static void add_outline(Figure *figure, const Columns *rims) {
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
  g_autoptr(Columns) drops = columns_read_part(directory, "drops.csv", 0, n_frames, MOST_FRAMES, NULL);
  g_autoptr(GPtrArray) events = hs_events_read(directory);
  if (!drops || drops->n_rows == 0)
    return;
  g_autofree Life *lives = g_new(Life, MOST_DROPS);
  for (int number = 0; number < MOST_DROPS; number++)
    lives[number] = (Life){.lane = NAN};
  note_events(lives, events);
  Figure *figure = page_add_figure(
      page, figure_new("paths", "The path of each drop's centroid, with its number at the start, and the last rims.",
                       "x", "y", EQUAL_AXES));
  add_outline(figure, rims);
  figure_add_walls(figure, directory);
  int drop = columns_find(drops, "drop"), x = columns_find(drops, "centroid_x"), y = columns_find(drops, "centroid_y");
  for (int row = 0; row < drops->n_rows; row++) {
    double number = columns_at(drops, row, drop);
    if (!(number >= 0 && number < MOST_DROPS))
      continue;
    Life *life = &lives[(int)number];
    if (!life->path)
      life->path = figure_add_curve(figure, NULL, MARKED, (int)number % N_COLOURS);
    life->known = TRUE;
    curve_add_point(life->path, columns_at(drops, row, x), columns_at(drops, row, y));
  }
  int n_known = 0;
  for (int number = 0; number < MOST_DROPS; number++)
    n_known += lives[number].known;
  for (int number = 0; number < MOST_DROPS && n_known <= MOST_LABELS; number++)
    if (lives[number].path)
      figure_add_label(figure, g_array_index(lives[number].path->points, HsVec2, 0), number);
  if (events->len)
    add_tree(page, lives, n_known,
             fmin(columns_at(drops, drops->n_rows - 1, columns_find(drops, "time")),
                  1.25 * ((const HsEvent *)events->pdata[events->len - 1])->time));
}
