/* This is the ball pivoting of Bernardini and others, in the plane. Edge k runs from point k to the next. It is open if
 * the disc can rest on it. From the end of an open stretch, the disc pivots from point to point until it rests on an
 * edge again. Each such detour joins the closed stretches that it touches into one region. */
#include "mesh/rolling.h"

#include "mesh/geometry.h"

/* A point is inside the disc only if it is by more than this fraction of the radius. */
static const double GRAZING = 1e-9;
/* The angle between the points of an arc. */
static const double ARC_STEP = 0.2;
enum { OPEN = -1, MOST_PIVOTS = 1000 };

typedef struct {
  const HsRim *polygon;
  double radius, side; /* the side is 1 for a disc on the right, in the air, and else -1 */
  BoxTree *points;
  int *stretch;    /* by edge: the first edge of its closed stretch, or OPEN */
  int *region;     /* by such a first edge: another in its region, as a forest */
  GArray **detour; /* by point: the ints of the points that the disc goes on to, if an open stretch ends there */
} Roller;

static void roller_clear(Roller *roller) {
  for (int k = 0; k < roller->polygon->n_nodes; k++)
    g_clear_pointer(&roller->detour[k], g_array_unref);
  box_tree_free(roller->points);
  g_free(roller->stretch);
  g_free(roller->region);
  g_free(roller->detour);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Roller, roller_clear)

/* Of the disc that rests on two points. */
static HsVec2 centre_on(const Roller *roller, int from, int to) {
  HsVec2 a = roller->polygon->x[from], b = roller->polygon->x[to], chord = hs_sub(b, a);
  double height = sqrt(fmax(roller->radius * roller->radius / hs_dot(chord, chord) - 0.25, 0));
  return hs_add_scaled(hs_between(a, b, 0.5), roller->side * height, hs_right(chord));
}

static HsVec2 edge_vector(const HsRim *polygon, int edge) {
  return hs_sub(polygon->x[polygon->next[edge]], polygon->x[edge]);
}

/* Curves through the nodes of two rims that all but touch can overlap. A disc on one then lies within the other fluid,
 * and what shows this is the other rim, running the opposite way just behind the edge. */
static gboolean is_open(const Roller *roller, int edge) {
  const HsRim *polygon = roller->polygon;
  HsVec2 centre = centre_on(roller, edge, polygon->next[edge]), x = polygon->x[edge];
  int n_near = 0;
  const int *near = box_tree_search(roller->points, box_around(2, (HsVec2[]){centre, x}, roller->radius), &n_near);
  for (int k = 0; k < n_near; k++) {
    HsVec2 other = polygon->x[near[k]];
    if (hs_distance(other, centre) < (1 - GRAZING) * roller->radius ||
        (roller->side > 0 && hs_distance(other, x) < 0.7 * roller->radius &&
         hs_dot(edge_vector(polygon, near[k]), edge_vector(polygon, edge)) < 0))
      return FALSE;
  }
  return TRUE;
}

/* The point that the disc meets first, as it turns about `at` after coming from `from`. */
static int pivot(const Roller *roller, int from, int at) {
  const HsVec2 *x = roller->polygon->x;
  HsVec2 spoke = hs_sub(centre_on(roller, from, at), x[at]);
  int n_near = 0, first = from;
  const int *near = box_tree_search(roller->points, box_around(1, &x[at], 2 * roller->radius), &n_near);
  double least = INFINITY;
  for (int k = 0; k < n_near; k++) {
    if (near[k] == at || hs_distance(x[near[k]], x[at]) >= 2 * roller->radius)
      continue;
    double turn = roller->side * hs_angle(spoke, hs_sub(centre_on(roller, at, near[k]), x[at]));
    turn += turn < -sqrt(GRAZING) ? 2 * G_PI : 0;
    if (turn < least) {
      least = turn;
      first = near[k];
    }
  }
  return first;
}

static void find_stretches(Roller *roller) {
  const HsRim *polygon = roller->polygon;
  for (int k = 0; k < polygon->n_nodes; k++) {
    roller->stretch[k] = is_open(roller, k) ? OPEN : polygon->loop_start[polygon->loop[k]];
    roller->region[k] = k;
  }
  for (int first = 0; first < polygon->n_nodes; first++)
    if (roller->stretch[polygon->previous[first]] == OPEN)
      for (int k = first; roller->stretch[k] != OPEN; k = polygon->next[k])
        roller->stretch[k] = first;
}

static int region_of(const Roller *roller, int edge) {
  int root = roller->stretch[edge];
  while (root != OPEN && roller->region[root] != root)
    root = roller->region[root];
  return root;
}

static void join(Roller *roller, int edge, int other) {
  if (roller->stretch[edge] != OPEN && roller->stretch[other] != OPEN)
    roller->region[region_of(roller, edge)] = region_of(roller, other);
}

static void follow_detour(Roller *roller, int start) {
  const HsRim *polygon = roller->polygon;
  GArray *detour = roller->detour[start] = g_array_new(FALSE, FALSE, sizeof(int));
  for (int from = polygon->previous[start], at = start; detour->len < MOST_PIVOTS;) {
    int to = pivot(roller, from, at);
    if (to == polygon->next[at] && roller->stretch[at] == OPEN)
      return;
    g_array_append_val(detour, to);
    join(roller, start, polygon->previous[to]);
    from = at;
    at = to;
  }
}

static void add_arc(const Roller *roller, int from, int to, GArray *loop, GArray *arcs) {
  HsVec2 centre = centre_on(roller, from, to), spoke = hs_sub(roller->polygon->x[from], centre);
  double angle = hs_angle(spoke, hs_sub(roller->polygon->x[to], centre));
  int n_pieces = (int)ceil(fabs(angle) / ARC_STEP);
  for (int k = 0; k < n_pieces; k++) {
    HsVec2 x = hs_add(centre, hs_turn(spoke, hs_vec2(cos(angle * k / n_pieces), sin(angle * k / n_pieces))));
    g_array_append_val(loop, x);
    g_array_append_val(arcs, x);
  }
}

/* Walks round a new loop from a point whose edge stays. Returns FALSE if the walk does not come back there. */
static gboolean trace(const Roller *roller, const gboolean *gone, int first, gboolean *visited, Rolling *rolling) {
  GArray *loop = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  g_ptr_array_add(rolling->loops, loop);
  int at = first;
  while (!visited[at]) {
    visited[at] = TRUE;
    const GArray *detour = gone[at] ? roller->detour[at] : NULL;
    if (gone[at] && !detour)
      return FALSE;
    for (guint k = 0; detour && k < detour->len; at = g_array_index(detour, int, k++))
      add_arc(roller, at, g_array_index(detour, int, k), loop, rolling->arcs);
    if (!detour) {
      g_array_append_val(loop, roller->polygon->x[at]);
      at = roller->polygon->next[at];
    }
  }
  return at == first;
}

gboolean rolling_find(const HsRim *polygon, gboolean in_fluid, double radius, const int seeds[2], Rolling *rolling) {
  int n = polygon->n_nodes;
  *rolling = (Rolling){.loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref),
                       .touched = g_new0(gboolean, polygon->n_loops),
                       .arcs = g_array_new(FALSE, FALSE, sizeof(HsVec2)),
                       .cut = g_array_new(FALSE, FALSE, sizeof(HsVec2))};
  g_auto(Roller) roller = {.polygon = polygon,
                           .radius = radius,
                           .side = in_fluid ? -1 : 1,
                           .points = box_tree_new(),
                           .stretch = g_new0(int, n),
                           .region = g_new0(int, n),
                           .detour = g_new0(GArray *, n)};
  for (int k = 0; k < n; k++)
    box_tree_add(roller.points, box_around(1, &polygon->x[k], 0), k);
  find_stretches(&roller);
  if (roller.stretch[seeds[0]] == OPEN || roller.stretch[seeds[1]] == OPEN)
    return FALSE;
  for (int k = 0; k < n; k++)
    if (roller.stretch[k] != OPEN && roller.stretch[polygon->previous[k]] == OPEN)
      follow_detour(&roller, k);
  join(&roller, seeds[0], seeds[1]);

  g_autofree gboolean *gone = g_new0(gboolean, n), *visited = g_new0(gboolean, n);
  for (int k = 0; k < n; k++)
    if ((gone[k] = region_of(&roller, k) == region_of(&roller, seeds[0]))) {
      rolling->touched[polygon->loop[k]] = TRUE;
      g_array_append_val(rolling->cut, polygon->x[k]);
    }
  for (int k = 0; k < n; k++)
    if (rolling->touched[polygon->loop[k]] && !gone[k] && !visited[k] && !trace(&roller, gone, k, visited, rolling))
      return FALSE;
  return TRUE;
}

void rolling_clear(Rolling *rolling) {
  g_clear_pointer(&rolling->loops, g_ptr_array_unref);
  g_clear_pointer(&rolling->touched, g_free);
  g_clear_pointer(&rolling->arcs, g_array_unref);
  g_clear_pointer(&rolling->cut, g_array_unref);
}
