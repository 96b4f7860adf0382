/* This is the ball pivoting of Bernardini and others, in the plane. Edge k runs from point k to the next. It is open if
 * the disc can rest on it. From the end of an open stretch, the disc pivots from point to point until it rests on an
 * edge again, or its centre reaches a wall. Each such detour joins the closed stretches that it touches into one
 * region. A new arc that starts on a wall is found by a detour backwards. */
#include "surgery/rolling.h"

#include "chamber/nearest.h"
#include "curves/arcs.h"

/* A point is inside the disc only if it is by more than this fraction of the radius. */
static const double GRAZING = 1e-9;
/* The angle between the points of a tip. */
static const double TIP_STEP = 0.2;
enum { OPEN = -1, WALL = -2, MOST_PIVOTS = 1000 };
typedef enum { FORWARDS, BACKWARDS } Direction;

typedef struct {
  GArray *points; /* HsVec2: along the disc, from where it starts; NULL if there is no detour */
  int landing;    /* the point at which it ends, which is not among them, or WALL */
} Detour;

typedef struct {
  const HsRim *polygon;
  const Chamber *chamber;
  double radius, side; /* the side is 1 for a disc on the right, in the air, and else -1 */
  BoxTree *points;
  int *stretch;       /* by edge: the first edge of its closed stretch, or OPEN, or WALL */
  int *region;        /* by such a first edge: another in its region, as a forest */
  Detour *detours[2]; /* by direction and point */
  gboolean *gone, *visited;
} Roller;

static void roller_clear(Roller *roller) {
  for (Direction direction = FORWARDS; direction <= BACKWARDS; direction++) {
    for (int k = 0; k < roller->polygon->n_nodes; k++)
      g_clear_pointer(&roller->detours[direction][k].points, g_array_unref);
    g_free(roller->detours[direction]);
  }
  box_tree_free(roller->points);
  g_free(roller->stretch);
  g_free(roller->region);
  g_free(roller->gone);
  g_free(roller->visited);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Roller, roller_clear)

/* Of the disc that rests on two points. */
static HsVec2 centre_on(const Roller *roller, double side, int from, int to) {
  HsVec2 a = roller->polygon->x[from], b = roller->polygon->x[to], chord = hs_sub(b, a);
  double height = sqrt(fmax(roller->radius * roller->radius / hs_dot(chord, chord) - 0.25, 0));
  return hs_add_scaled(hs_between(a, b, 0.5), side * height, hs_right(chord));
}

static HsVec2 turn_about(HsVec2 centre, HsVec2 x, double angle) {
  return hs_add(centre, hs_turn(hs_sub(x, centre), hs_vec2(cos(angle), sin(angle))));
}

static gboolean is_in_chamber(const Roller *roller, HsVec2 x) { return chamber_nearest(roller->chamber, x).depth > 0; }

/* The part of an angle through which x can turn about a centre before it meets a wall. */
static double turn_to_wall(const Roller *roller, HsVec2 centre, HsVec2 x, double angle) {
  int n_steps = (int)ceil(fabs(angle) / TIP_STEP);
  for (int k = 1; k <= n_steps; k++) {
    double inside = angle * (k - 1) / n_steps, outside = angle * k / n_steps;
    if (is_in_chamber(roller, turn_about(centre, x, outside)))
      continue;
    for (int round = 0; round < 40; round++) {
      double middle = (inside + outside) / 2;
      *(is_in_chamber(roller, turn_about(centre, x, middle)) ? &inside : &outside) = middle;
    }
    return inside;
  }
  return angle;
}

static HsVec2 edge_vector(const HsRim *polygon, int edge) {
  int start = polygon->kind[edge] == HS_RIM_FREE ? edge : polygon->previous[edge];
  return hs_sub(polygon->x[polygon->next[start]], polygon->x[start]);
}

/* Curves through the nodes of two rims that all but touch can overlap. A disc on one then lies within the other fluid,
 * and what shows this is the other rim, running the opposite way just behind the edge. */
static gboolean is_open(const Roller *roller, int edge) {
  const HsRim *polygon = roller->polygon;
  HsVec2 centre = centre_on(roller, roller->side, edge, polygon->next[edge]), x = polygon->x[edge];
  int n_near = 0;
  const int *near = box_tree_search(roller->points, box_around(2, (HsVec2[]){centre, x}, roller->radius), &n_near);
  for (int k = 0; k < n_near; k++) {
    HsVec2 other = polygon->x[near[k]];
    if (hs_distance(other, centre) < (1 - GRAZING) * roller->radius ||
        (roller->side > 0 && hs_distance(other, x) < 0.7 * roller->radius &&
         hs_dot(edge_vector(polygon, near[k]), edge_vector(polygon, edge)) < 0))
      return FALSE;
  }
  return is_in_chamber(roller, centre);
}

/* Turns the disc about the point `at`, and returns the point that it meets first, or WALL. */
static int pivot(const Roller *roller, double side, int at, HsVec2 *centre) {
  const HsVec2 *x = roller->polygon->x;
  int n_near = 0, first = WALL;
  const int *near = box_tree_search(roller->points, box_around(1, &x[at], 2 * roller->radius), &n_near);
  double least = 2 * G_PI;
  for (int k = 0; k < n_near; k++) {
    if (near[k] == at || hs_distance(x[near[k]], x[at]) >= 2 * roller->radius)
      continue;
    double turn = side * hs_angle(hs_sub(*centre, x[at]), hs_sub(centre_on(roller, side, at, near[k]), x[at]));
    turn += turn < -sqrt(GRAZING) ? 2 * G_PI : 0;
    if (turn < least) {
      least = turn;
      first = near[k];
    }
  }
  double allowed = turn_to_wall(roller, x[at], *centre, side * least);
  first = fabs(allowed) < least ? WALL : first;
  *centre = first == WALL ? turn_about(x[at], *centre, allowed) : centre_on(roller, side, at, first);
  return first;
}

static gboolean is_closed(const Roller *roller, int edge) { return roller->stretch[edge] >= 0; }

static void find_stretches(Roller *roller) {
  const HsRim *polygon = roller->polygon;
  for (int k = 0; k < polygon->n_nodes; k++) {
    roller->stretch[k] = polygon->kind[k] != HS_RIM_FREE ? WALL
                         : is_open(roller, k)            ? OPEN
                                                         : polygon->loop_start[polygon->loop[k]];
    roller->region[k] = k;
  }
  for (int first = 0; first < polygon->n_nodes; first++)
    if (!is_closed(roller, polygon->previous[first]))
      for (int k = first; is_closed(roller, k); k = polygon->next[k])
        roller->stretch[k] = first;
}

static int region_of(const Roller *roller, int edge) {
  int root = roller->stretch[edge];
  while (root >= 0 && roller->region[root] != root)
    root = roller->region[root];
  return root;
}

static void join(Roller *roller, int edge, int other) {
  if (is_closed(roller, edge) && is_closed(roller, other))
    roller->region[region_of(roller, edge)] = region_of(roller, other);
}

/* Adds the points of the disc from x on through an angle, but for the last. */
static void add_tip(GArray *points, HsVec2 centre, HsVec2 x, double angle) {
  for (int k = 0, n = (int)ceil(fabs(angle) / TIP_STEP - 0.1); k < n; k++) {
    HsVec2 point = turn_about(centre, x, angle * k / n);
    g_array_append_val(points, point);
  }
}

/* The edge by which one leaves a point. */
static int edge_from(const HsRim *polygon, Direction direction, int point) {
  return direction == FORWARDS ? point : polygon->previous[point];
}

static void follow_detour(Roller *roller, Direction direction, int start) {
  const HsRim *polygon = roller->polygon;
  const int *ahead = direction == FORWARDS ? polygon->next : polygon->previous,
            *behind = direction == FORWARDS ? polygon->previous : polygon->next;
  double side = direction == FORWARDS ? roller->side : -roller->side;
  Detour *detour = &roller->detours[direction][start];
  *detour = (Detour){.points = g_array_new(FALSE, FALSE, sizeof(HsVec2)), .landing = start};
  HsVec2 centre = centre_on(roller, side, behind[start], start);
  for (int n_pivots = 0; n_pivots < MOST_PIVOTS && detour->landing != WALL; n_pivots++) {
    int at = detour->landing, to = pivot(roller, side, at, &centre);
    if (to == ahead[at] && roller->stretch[edge_from(polygon, direction, at)] == OPEN)
      return;
    HsVec2 x = polygon->x[at];
    double angle = to == WALL ? turn_to_wall(roller, centre, x, -side * G_PI)
                              : hs_angle(hs_sub(x, centre), hs_sub(polygon->x[to], centre));
    add_tip(detour->points, centre, x, angle);
    if (to == WALL) {
      HsVec2 contact = turn_about(centre, x, angle);
      g_array_append_val(detour->points, contact);
    } else
      join(roller, edge_from(polygon, direction, start), edge_from(polygon, direction, behind[to]));
    detour->landing = to;
  }
}

static void follow_detours(Roller *roller) {
  for (int k = 0; k < roller->polygon->n_nodes; k++) {
    int before = roller->polygon->previous[k];
    if (is_closed(roller, k) && roller->stretch[before] == OPEN)
      follow_detour(roller, FORWARDS, k);
    if (chamber_has_walls(roller->chamber) && is_closed(roller, before) && roller->stretch[k] == OPEN)
      follow_detour(roller, BACKWARDS, k);
  }
}

/* Walks along a new arc from a point whose edge stays. Returns FALSE unless an open arc ends on a wall, and a closed
 * one where it began. */
static gboolean trace(Roller *roller, int first, gboolean closed, Rolling *rolling) {
  const HsRim *polygon = roller->polygon;
  g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  const GArray *head = closed ? NULL : roller->detours[BACKWARDS][first].points;
  for (guint k = head ? head->len - 1 : 0; k > 0; k--)
    g_array_append_val(points, g_array_index(head, HsVec2, k));
  g_array_append_vals(rolling->tips, points->data, points->len);
  int at = first;
  while (at != WALL && !roller->visited[at]) {
    roller->visited[at] = TRUE;
    const Detour *detour = &roller->detours[FORWARDS][at];
    if (!roller->gone[at]) {
      g_array_append_val(points, polygon->x[at]);
      at = roller->stretch[at] == WALL ? WALL : polygon->next[at];
    } else if (detour->points) {
      g_array_append_vals(points, detour->points->data, detour->points->len);
      g_array_append_vals(rolling->tips, detour->points->data, detour->points->len);
      at = detour->landing;
    } else
      return FALSE;
  }
  if (at != (closed ? first : WALL))
    return FALSE;
  if (points->len >= 3)
    arcs_add_through(rolling->arcs, (int)points->len, (const HsVec2 *)points->data, closed, -1);
  return TRUE;
}

/* Marks the edges of the seeds' region, and returns for each point whether one of its detours lands there. */
static gboolean *cut_region(Roller *roller, int seed, Rolling *rolling) {
  const HsRim *polygon = roller->polygon;
  gboolean *landed = g_new0(gboolean, polygon->n_nodes);
  for (int k = 0; k < polygon->n_nodes; k++) {
    if (!(roller->gone[k] = region_of(roller, k) == region_of(roller, seed)))
      continue;
    rolling->touched[polygon->loop[k]] = TRUE;
    g_array_append_val(rolling->cut, polygon->x[k]);
    const Detour *detour = &roller->detours[FORWARDS][k];
    if (detour->points && detour->landing != WALL)
      landed[detour->landing] = rolling->touched[polygon->loop[detour->landing]] = TRUE;
  }
  return landed;
}

gboolean rolling_find(const HsRim *polygon, Disc disc, const int seeds[2], Rolling *rolling) {
  int n = polygon->n_nodes;
  *rolling = (Rolling){.arcs = arcs_new(),
                       .touched = g_new0(gboolean, polygon->n_loops),
                       .tips = g_array_new(FALSE, FALSE, sizeof(HsVec2)),
                       .cut = g_array_new(FALSE, FALSE, sizeof(HsVec2))};
  g_auto(Roller) roller = {.polygon = polygon,
                           .chamber = disc.chamber,
                           .radius = disc.radius,
                           .side = disc.in_fluid ? -1 : 1,
                           .points = box_tree_new(),
                           .stretch = g_new0(int, n),
                           .region = g_new0(int, n),
                           .detours = {g_new0(Detour, n), g_new0(Detour, n)},
                           .gone = g_new0(gboolean, n),
                           .visited = g_new0(gboolean, n)};
  for (int k = 0; k < n; k++)
    box_tree_add(roller.points, box_around(1, &polygon->x[k], 0), k);
  find_stretches(&roller);
  if (!is_closed(&roller, seeds[0]) || !is_closed(&roller, seeds[1]))
    return FALSE;
  follow_detours(&roller);
  join(&roller, seeds[0], seeds[1]);
  g_autofree gboolean *landed = cut_region(&roller, seeds[0], rolling);
  for (int closed = FALSE; closed <= TRUE; closed++)
    for (int k = 0; k < n; k++) {
      int before = polygon->previous[k];
      gboolean stays = rolling->touched[polygon->loop[k]] && !roller.gone[k] && roller.stretch[k] != WALL;
      gboolean on_wall =
          roller.stretch[before] == WALL || (roller.gone[before] && roller.detours[BACKWARDS][k].landing == WALL);
      if (stays && !roller.visited[k] && (closed || (on_wall && !landed[k])) && !trace(&roller, k, closed, rolling))
        return FALSE;
    }
  return TRUE;
}

void rolling_clear(Rolling *rolling) {
  g_clear_pointer(&rolling->arcs, g_array_unref);
  g_clear_pointer(&rolling->touched, g_free);
  g_clear_pointer(&rolling->tips, g_array_unref);
  g_clear_pointer(&rolling->cut, g_array_unref);
}
