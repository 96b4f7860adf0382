#include "pixels.h"

/* A loop counts as traced on pixels only if it has at least MIN_POINTS points, is at least MIN_EXTENT pixels across,
 * and is under MAX_LENGTH pixels long. */
enum { MIN_POINTS = 20, MIN_EXTENT = 8, MAX_LENGTH = 1000000 };
/* How far, in pixels, a segment may be from a vector of the grid, since the file's coordinates are rounded. Beyond
 * TOLERANCE_LENGTH pixels, the tolerance grows in proportion to the segment's length. */
static const double GRID_TOLERANCE = 0.03, TOLERANCE_LENGTH = 4;
/* A staircase has at least MIN_CORNERS corners, on average under MAX_MEAN_SIDE pixels apart. */
enum { MIN_CORNERS = 24, MAX_MEAN_SIDE = 12 };
/* A point is a corner if the loop turns there by more than this angle, in radians. */
static const double CORNER_ANGLE = 0.3;

static HsVec2 point_of(const GArray *loop, guint i) { return g_array_index(loop, HsVec2, i % loop->len); }
static HsVec2 segment_of(const GArray *loop, guint i, double grid) {
  return hs_scale(1 / grid, hs_sub(point_of(loop, i + 1), point_of(loop, i)));
}
static HsVec2 rounded(HsVec2 v) { return hs_vec2(round(v.x), round(v.y)); }
static double max_norm(HsVec2 v) { return fmax(fabs(v.x), fabs(v.y)); }

/* Whether a segment runs along a row, a column or a diagonal of the grid. */
static gboolean is_grid_aligned(HsVec2 segment) {
  return segment.x == 0 || segment.y == 0 || fabs(segment.x) == fabs(segment.y);
}

double pixels_find_grid(const GArray *loop) {
  double grid = INFINITY, extent = 0, length = 0;
  for (guint i = 0; i < loop->len; i++) {
    HsVec2 segment = segment_of(loop, i, 1);
    grid = fmin(grid, fmin(segment.x != 0 ? fabs(segment.x) : INFINITY, segment.y != 0 ? fabs(segment.y) : INFINITY));
    extent = fmax(extent, max_norm(hs_sub(point_of(loop, i), point_of(loop, 0))));
  }
  guint n_segments = 0, n_aligned = 0, n_unit = 0;
  for (guint i = 0; i < loop->len; i++) {
    HsVec2 segment = segment_of(loop, i, grid), snapped = rounded(segment);
    if (!(hs_distance(segment, snapped) <= GRID_TOLERANCE * fmax(max_norm(snapped) / TOLERANCE_LENGTH, 1)))
      return 0;
    length += max_norm(snapped);
    n_segments += max_norm(snapped) > 0;
    n_aligned += max_norm(snapped) > 0 && is_grid_aligned(snapped);
    n_unit += max_norm(snapped) == 1;
  }
  /* Tracing leaves at least nine in ten segments aligned with the grid, and at least one in four a single pixel
   * long. */
  gboolean traced = n_segments >= MIN_POINTS && 10 * n_aligned >= 9 * n_segments && 4 * n_unit >= n_segments;
  return traced && extent >= MIN_EXTENT * grid && length < MAX_LENGTH ? grid : 0;
}

gboolean pixels_form_staircase(const GArray *loop, double grid) {
  double length = 0;
  int n_corners = 0;
  for (guint i = 0; i < loop->len; i++) {
    HsVec2 segment = segment_of(loop, i, grid);
    length += hs_norm(segment);
    n_corners += fabs(hs_angle(segment, segment_of(loop, i + 1, grid))) > CORNER_ANGLE;
  }
  return n_corners >= MIN_CORNERS && length < MAX_MEAN_SIDE * n_corners;
}

/* The loop in integer pixel coordinates relative to its first point, with a point at every pixel of each aligned
 * segment. */
static GArray *pixel_chain(const GArray *loop, double grid) {
  GArray *chain = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  HsVec2 at = {0, 0};
  for (guint i = 0; i < loop->len; i++) {
    HsVec2 segment = rounded(segment_of(loop, i, grid));
    int n = is_grid_aligned(segment) ? (int)max_norm(segment) : 1;
    for (int k = 0; k < n; k++) {
      g_array_append_val(chain, at);
      at = hs_add(at, hs_vec2(segment.x / n, segment.y / n));
    }
  }
  return chain;
}

static gboolean is_same_pixel(HsVec2 a, HsVec2 b) { return a.x == b.x && a.y == b.y; }

/* Returns the number of spurs removed. A spur may span the end and the start of the chain. */
static int remove_spurs(GArray *chain) {
  HsVec2 *x = (HsVec2 *)chain->data;
  guint first = 0, end = 0;
  int count = 0;
  gboolean retracing = FALSE;
  for (guint i = 0; i < chain->len; i++) {
    gboolean back = end >= 2 && is_same_pixel(x[i], x[end - 2]);
    count += back && !retracing;
    retracing = back;
    if (back)
      end--;
    else
      x[end++] = x[i];
  }
  guint length = end;
  while (end - first > 4 && (is_same_pixel(x[end - 1], x[first + 1]) || is_same_pixel(x[end - 2], x[first]) ||
                             is_same_pixel(x[end - 1], x[first])))
    if (is_same_pixel(x[end - 1], x[first]))
      end--;
    else if (is_same_pixel(x[end - 1], x[first + 1]))
      first++;
    else
      end -= 2;
  g_array_remove_range(g_array_set_size(chain, end), 0, first);
  return count + (chain->len < length);
}

static gint64 key_of(HsVec2 pixel) { return (gint64)pixel.x * 4 * MAX_LENGTH + (gint64)pixel.y; }

static double signed_area(const GArray *loop) { return hs_polygon_area((int)loop->len, (const HsVec2 *)loop->data); }

/* Where the chain passes a pixel twice, the fluid is one pixel wide, so each of the two passes is moved outwards by
 * half a pixel. Returns the number of pinches. */
static int open_pinches(GArray *chain) {
  g_autoptr(GHashTable) passes = g_hash_table_new(NULL, NULL);
  g_autoptr(GArray) before = g_array_copy(chain);
  double outwards = copysign(0.5, signed_area(chain));
  for (guint i = 0; i < chain->len; i++) {
    gpointer key = GSIZE_TO_POINTER(key_of(point_of(chain, i)));
    g_hash_table_insert(passes, key, GINT_TO_POINTER(g_hash_table_contains(passes, key)));
  }
  int sides = 0;
  gboolean pinched = FALSE;
  for (guint i = 0; i < chain->len; i++) {
    gboolean twice = GPOINTER_TO_INT(g_hash_table_lookup(passes, GSIZE_TO_POINTER(key_of(point_of(before, i)))));
    sides += twice && !pinched;
    pinched = twice;
    HsVec2 along = hs_sub(point_of(before, i + 1), point_of(before, i + chain->len - 1));
    if (twice && hs_norm(along) > 0)
      g_array_index(chain, HsVec2, i) = hs_add_scaled(point_of(before, i), outwards, hs_unit(hs_right(along)));
  }
  return (sides + 1) / 2;
}

void pixels_clean(GArray *loop, double grid, Cleaned *cleaned) {
  g_autoptr(GArray) chain = pixel_chain(loop, grid);
  int spurs = remove_spurs(chain), pinches = open_pinches(chain);
  if (spurs + pinches == 0)
    return;
  cleaned->spurs += spurs;
  cleaned->pinches += pinches;
  HsVec2 origin = point_of(loop, 0);
  g_array_set_size(loop, chain->len);
  for (guint i = 0; i < chain->len; i++)
    g_array_index(loop, HsVec2, i) = hs_add_scaled(origin, grid, point_of(chain, i));
}

void pixels_drop_repeats(GArray *loop) {
  HsVec2 *x = (HsVec2 *)loop->data;
  guint kept = 0;
  for (guint i = 0; i < loop->len; i++)
    if (kept == 0 || !is_same_pixel(x[i], x[kept - 1]))
      x[kept++] = x[i];
  g_array_set_size(loop, kept - (kept > 1 && is_same_pixel(x[0], x[kept - 1])));
}

static gpointer cell_of(HsVec2 x) {
  return GSIZE_TO_POINTER(key_of(hs_vec2(floor(fmod(x.x + 0.25, MAX_LENGTH)), floor(fmod(x.y + 0.25, MAX_LENGTH)))));
}

static gboolean is_near_another(GHashTable *owners, HsVec2 x, const GArray *own) {
  enum { REACH = 2 };
  for (int dx = -REACH; dx <= REACH; dx++)
    for (int dy = -REACH; dy <= REACH; dy++) {
      const GArray *owner = g_hash_table_lookup(owners, cell_of(hs_add(x, hs_vec2(dx, dy))));
      if (owner && owner != own)
        return TRUE;
    }
  return FALSE;
}

/* Each pixel reaches half a pixel beyond its centre, along the row or the column that is nearer to the normal. */
void pixels_move_to_edges(GPtrArray *loops) {
  enum { NORMAL_REACH = 2 };
  g_autoptr(GHashTable) owners = g_hash_table_new(NULL, NULL);
  for (guint l = 0; l < loops->len; l++)
    for (guint i = 0; i < ((const GArray *)loops->pdata[l])->len; i++)
      g_hash_table_insert(owners, cell_of(point_of(loops->pdata[l], i)), loops->pdata[l]);
  for (guint l = 0; l < loops->len; l++) {
    GArray *loop = loops->pdata[l];
    g_autoptr(GArray) centres = g_array_copy(loop);
    double outwards = copysign(0.5, signed_area(centres));
    for (guint i = 0; i < loop->len; i++) {
      HsVec2 along = hs_sub(point_of(centres, i + NORMAL_REACH), point_of(centres, i + loop->len - NORMAL_REACH));
      if (hs_norm(along) > 0 && !is_near_another(owners, point_of(centres, i), loop))
        g_array_index(loop, HsVec2, i) =
            hs_add_scaled(point_of(centres, i), outwards * max_norm(hs_unit(along)), hs_unit(hs_right(along)));
    }
  }
}
