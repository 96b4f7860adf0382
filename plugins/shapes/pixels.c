#include "pixels.h"

/* A traced outline has at least this many points and is this many pixels across. The last limit is on its length. */
enum { LEAST_POINTS = 20, LEAST_EXTENT = 8, MOST_PIXELS = 1000000 };
/* How far from the grid a step may be, in pixels, after its numbers were rounded for the file. */
static const double OFF_GRID = 0.03;

static HsVec2 point_of(const GArray *loop, guint i) { return g_array_index(loop, HsVec2, i % loop->len); }
static HsVec2 step_of(const GArray *loop, guint i, double grid) {
  return hs_scale(1 / grid, hs_sub(point_of(loop, i + 1), point_of(loop, i)));
}
static HsVec2 rounded(HsVec2 v) { return hs_vec2(round(v.x), round(v.y)); }
static double chess_length(HsVec2 v) { return fmax(fabs(v.x), fabs(v.y)); }

/* Along a row, a column or a diagonal. */
static gboolean is_straight_run(HsVec2 step) { return step.x == 0 || step.y == 0 || fabs(step.x) == fabs(step.y); }

double pixels_find_grid(const GArray *loop) {
  double grid = INFINITY, extent = 0, length = 0;
  for (guint i = 0; i < loop->len; i++) {
    HsVec2 step = step_of(loop, i, 1);
    grid = fmin(grid, fmin(step.x != 0 ? fabs(step.x) : INFINITY, step.y != 0 ? fabs(step.y) : INFINITY));
    extent = fmax(extent, chess_length(hs_sub(point_of(loop, i), point_of(loop, 0))));
  }
  guint n_steps = 0, n_runs = 0, n_short = 0;
  for (guint i = 0; i < loop->len; i++) {
    HsVec2 step = step_of(loop, i, grid), whole = rounded(step);
    if (!(hs_distance(step, whole) <= OFF_GRID * fmax(chess_length(whole) / 4, 1)))
      return 0;
    length += chess_length(whole);
    n_steps += chess_length(whole) > 0;
    n_runs += chess_length(whole) > 0 && is_straight_run(whole);
    n_short += chess_length(whole) == 1;
  }
  gboolean traced = n_steps >= LEAST_POINTS && 10 * n_runs >= 9 * n_steps && 4 * n_short >= n_steps;
  return traced && extent >= LEAST_EXTENT * grid && length < MOST_PIXELS ? grid : 0;
}

gboolean pixels_form_staircase(const GArray *loop, double grid) {
  enum { LEAST_TURNS = 24, LONGEST_MEAN_RUN = 12 };
  double length = 0;
  int n_turns = 0;
  for (guint i = 0; i < loop->len; i++) {
    HsVec2 step = step_of(loop, i, grid);
    length += hs_norm(step);
    n_turns += fabs(hs_angle(step, step_of(loop, i + 1, grid))) > 0.3;
  }
  return n_turns >= LEAST_TURNS && length < LONGEST_MEAN_RUN * n_turns;
}

/* The loop in whole pixels from its first point, with every pixel of each straight run. */
static GArray *pixel_by_pixel(const GArray *loop, double grid) {
  GArray *chain = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  HsVec2 at = {0, 0};
  for (guint i = 0; i < loop->len; i++) {
    HsVec2 step = rounded(step_of(loop, i, grid));
    int n = is_straight_run(step) ? (int)chess_length(step) : 1;
    for (int k = 0; k < n; k++) {
      g_array_append_val(chain, at);
      at = hs_add(at, hs_vec2(step.x / n, step.y / n));
    }
  }
  return chain;
}

static gboolean same(HsVec2 a, HsVec2 b) { return a.x == b.x && a.y == b.y; }

/* Returns how many spurs there were. One may straddle the chain's two ends. */
static int drop_spurs(GArray *chain) {
  HsVec2 *x = (HsVec2 *)chain->data;
  guint first = 0, end = 0;
  int count = 0;
  gboolean retracing = FALSE;
  for (guint i = 0; i < chain->len; i++) {
    gboolean back = end >= 2 && same(x[i], x[end - 2]);
    count += back && !retracing;
    retracing = back;
    if (back)
      end--;
    else
      x[end++] = x[i];
  }
  guint length = end;
  while (end - first > 4 &&
         (same(x[end - 1], x[first + 1]) || same(x[end - 2], x[first]) || same(x[end - 1], x[first])))
    if (same(x[end - 1], x[first]))
      end--;
    else if (same(x[end - 1], x[first + 1]))
      first++;
    else
      end -= 2;
  g_array_remove_range(g_array_set_size(chain, end), 0, first);
  return count + (chain->len < length);
}

static gint64 key_of(HsVec2 pixel) { return (gint64)pixel.x * 4 * MOST_PIXELS + (gint64)pixel.y; }

/* Where the chain passes a pixel twice, the fluid is one pixel wide, and each pass moves out to that pixel's edge.
 * Returns how many such places there were. */
static int open_pinches(GArray *chain) {
  g_autoptr(GHashTable) passes = g_hash_table_new(NULL, NULL);
  g_autoptr(GArray) before = g_array_copy(chain);
  double twice_area = 0;
  for (guint i = 0; i < chain->len; i++) {
    gpointer key = GSIZE_TO_POINTER(key_of(point_of(chain, i)));
    g_hash_table_insert(passes, key, GINT_TO_POINTER(g_hash_table_contains(passes, key)));
    twice_area += hs_cross(point_of(chain, i), point_of(chain, i + 1));
  }
  int sides = 0;
  gboolean pinched = FALSE;
  for (guint i = 0; i < chain->len; i++) {
    gboolean twice = GPOINTER_TO_INT(g_hash_table_lookup(passes, GSIZE_TO_POINTER(key_of(point_of(before, i)))));
    sides += twice && !pinched;
    pinched = twice;
    HsVec2 along = hs_sub(point_of(before, i + 1), point_of(before, i + chain->len - 1));
    if (twice && hs_norm(along) > 0)
      g_array_index(chain, HsVec2, i) =
          hs_add_scaled(point_of(before, i), copysign(0.5, twice_area), hs_unit(hs_right(along)));
  }
  return (sides + 1) / 2;
}

void pixels_clean(GArray *loop, double grid, Cleaned *cleaned) {
  g_autoptr(GArray) chain = pixel_by_pixel(loop, grid);
  int spurs = drop_spurs(chain), pinches = open_pinches(chain);
  if (spurs + pinches == 0)
    return;
  cleaned->spurs += spurs;
  cleaned->pinches += pinches;
  HsVec2 origin = point_of(loop, 0);
  g_array_set_size(loop, chain->len);
  for (guint i = 0; i < chain->len; i++)
    g_array_index(loop, HsVec2, i) = hs_add_scaled(origin, grid, point_of(chain, i));
}
