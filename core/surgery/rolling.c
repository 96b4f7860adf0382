/* This is the ball pivoting of Bernardini and others, in the plane. Edge k runs from point k to the next.
 *
 * - An edge is reachable if the disc can rest on it, and else blocked. A stretch is a maximal run of blocked edges.
 * - A bypass starts where a stretch does. The disc pivots from point to point until it rests on an edge again, or until
 *   its centre reaches a wall. A new arc that starts on a wall is found by a bypass backwards.
 * - The stretches that one bypass touches belong to one component. The component of the seeds is removed, and its
 *   bypasses take its place. */
#include "surgery/rolling.h"

#include "chamber/nearest.h"
#include "curves/arcs.h"

/* A point counts as inside the disc only if it is inside by more than this fraction of the radius. */
static const double GRAZING = 1e-9;
/* The angle between the points of a tip. */
static const double TIP_STEP = 0.2;
/* The number of steps in a tip is rounded up, unless its fractional part is below this. */
static const double MOST_ROUNDED_DOWN = 0.1;
/* An opposing rim within this many radii of an edge blocks a disc in the air. See is_reachable(). */
static const double OVERLAP_DISTANCE = 0.7;
enum { MOST_PIVOTS = 1000, BISECTIONS = 40 };
/* In place of the index of an edge or a point. */
enum { REACHABLE = -1, WALL = -2 };
typedef enum { FORWARDS, BACKWARDS } Direction;

typedef struct {
  GArray *points; /* HsVec2: along the tips, from the starting point on; NULL if there is no bypass */
  int landing;    /* the polygon's point at which the bypass ends, which is not among `points`; or WALL */
} Bypass;

typedef struct {
  const HsRim *polygon;
  const Chamber *chamber;
  double radius, side;         /* the side is 1 for a disc on the right, in the air, and else -1 */
  BoxTree *points;             /* of the polygon */
  int *stretch;                /* by edge: the first edge of its stretch, or REACHABLE, or WALL */
  int *component;              /* by first edge of a stretch: its parent in the union-find forest of components */
  Bypass *bypasses[2];         /* by direction and point */
  gboolean *removed, *visited; /* by edge: it is in the seeds' component; trace_arc() has passed its first point */
} Roller;

static void roller_clear(Roller *roller) {
  for (Direction direction = FORWARDS; direction <= BACKWARDS; direction++) {
    for (int k = 0; k < roller->polygon->n_nodes; k++)
      g_clear_pointer(&roller->bypasses[direction][k].points, g_array_unref);
    g_free(roller->bypasses[direction]);
  }
  box_tree_free(roller->points);
  g_free(roller->stretch);
  g_free(roller->component);
  g_free(roller->removed);
  g_free(roller->visited);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Roller, roller_clear)

/* The centre of the disc that rests on two points, on the given side of the line between them. */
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
    for (int iteration = 0; iteration < BISECTIONS; iteration++) {
      double middle = (inside + outside) / 2;
      *(is_in_chamber(roller, turn_about(centre, x, middle)) ? &inside : &outside) = middle;
    }
    return inside;
  }
  return angle;
}

static HsVec2 edge_direction(const HsRim *polygon, int edge) {
  int start = polygon->kind[edge] == HS_RIM_FREE ? edge : polygon->previous[edge];
  return hs_sub(polygon->x[polygon->next[start]], polygon->x[start]);
}

/* Whether the disc can rest on an edge, with no point inside it and with its centre in the chamber.
 *
 * The curves through the nodes of two rims that almost touch can overlap. A disc that rests on one rim then lies within
 * the other's fluid, and may contain no point. This case is recognised by the other rim, which runs in the opposite
 * direction just behind the edge. */
static gboolean is_reachable(const Roller *roller, int edge) {
  const HsRim *polygon = roller->polygon;
  HsVec2 centre = centre_on(roller, roller->side, edge, polygon->next[edge]), x = polygon->x[edge];
  int n_near = 0;
  const int *near = box_tree_search(roller->points, box_around(2, (HsVec2[]){centre, x}, roller->radius), &n_near);
  for (int k = 0; k < n_near; k++) {
    HsVec2 other = polygon->x[near[k]];
    if (hs_distance(other, centre) < (1 - GRAZING) * roller->radius ||
        (roller->side > 0 && hs_distance(other, x) < OVERLAP_DISTANCE * roller->radius &&
         hs_dot(edge_direction(polygon, near[k]), edge_direction(polygon, edge)) < 0))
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

static gboolean is_blocked(const Roller *roller, int edge) { return roller->stretch[edge] >= 0; }

static void find_stretches(Roller *roller) {
  const HsRim *polygon = roller->polygon;
  for (int k = 0; k < polygon->n_nodes; k++) {
    roller->stretch[k] = polygon->kind[k] != HS_RIM_FREE ? WALL
                         : is_reachable(roller, k)       ? REACHABLE
                                                         : polygon->loop_start[polygon->loop[k]];
    roller->component[k] = k;
  }
  for (int first = 0; first < polygon->n_nodes; first++)
    if (!is_blocked(roller, polygon->previous[first]))
      for (int k = first; is_blocked(roller, k); k = polygon->next[k])
        roller->stretch[k] = first;
}

static int component_of(const Roller *roller, int edge) {
  int root = roller->stretch[edge];
  while (root >= 0 && roller->component[root] != root)
    root = roller->component[root];
  return root;
}

static void join_components(Roller *roller, int edge, int other) {
  if (is_blocked(roller, edge) && is_blocked(roller, other))
    roller->component[component_of(roller, edge)] = component_of(roller, other);
}

/* Adds points along the disc's circle, from x on through an angle. The end point is left out. */
static void add_tip(GArray *points, HsVec2 centre, HsVec2 x, double angle) {
  for (int k = 0, n = (int)ceil(fabs(angle) / TIP_STEP - MOST_ROUNDED_DOWN); k < n; k++) {
    HsVec2 point = turn_about(centre, x, angle * k / n);
    g_array_append_val(points, point);
  }
}

/* The edge by which one leaves a point. */
static int edge_from(const HsRim *polygon, Direction direction, int point) {
  return direction == FORWARDS ? point : polygon->previous[point];
}

static void follow_bypass(Roller *roller, Direction direction, int start) {
  const HsRim *polygon = roller->polygon;
  const int *ahead = direction == FORWARDS ? polygon->next : polygon->previous,
            *behind = direction == FORWARDS ? polygon->previous : polygon->next;
  double side = direction == FORWARDS ? roller->side : -roller->side;
  Bypass *bypass = &roller->bypasses[direction][start];
  *bypass = (Bypass){.points = g_array_new(FALSE, FALSE, sizeof(HsVec2)), .landing = start};
  HsVec2 centre = centre_on(roller, side, behind[start], start);
  for (int n_pivots = 0; n_pivots < MOST_PIVOTS && bypass->landing != WALL; n_pivots++) {
    int at = bypass->landing, to = pivot(roller, side, at, &centre);
    if (to == ahead[at] && roller->stretch[edge_from(polygon, direction, at)] == REACHABLE)
      return;
    HsVec2 x = polygon->x[at];
    double angle = to == WALL ? turn_to_wall(roller, centre, x, -side * G_PI)
                              : hs_angle(hs_sub(x, centre), hs_sub(polygon->x[to], centre));
    add_tip(bypass->points, centre, x, angle);
    if (to == WALL) {
      HsVec2 contact = turn_about(centre, x, angle);
      g_array_append_val(bypass->points, contact);
    } else
      join_components(roller, edge_from(polygon, direction, start), edge_from(polygon, direction, behind[to]));
    bypass->landing = to;
  }
}

static void follow_bypasses(Roller *roller) {
  for (int k = 0; k < roller->polygon->n_nodes; k++) {
    int before = roller->polygon->previous[k];
    if (is_blocked(roller, k) && roller->stretch[before] == REACHABLE)
      follow_bypass(roller, FORWARDS, k);
    if (chamber_has_walls(roller->chamber) && is_blocked(roller, before) && roller->stretch[k] == REACHABLE)
      follow_bypass(roller, BACKWARDS, k);
  }
}

/* Traces a new arc from a point whose edge is kept. Returns FALSE if an open arc does not end on a wall, or if a closed
 * arc does not end where it began. */
static gboolean trace_arc(Roller *roller, int first, gboolean closed, Rolling *rolling) {
  const HsRim *polygon = roller->polygon;
  g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  const GArray *head = closed ? NULL : roller->bypasses[BACKWARDS][first].points;
  for (guint k = head ? head->len - 1 : 0; k > 0; k--)
    g_array_append_val(points, g_array_index(head, HsVec2, k));
  g_array_append_vals(rolling->tips, points->data, points->len);
  int at = first;
  while (at != WALL && !roller->visited[at]) {
    roller->visited[at] = TRUE;
    const Bypass *bypass = &roller->bypasses[FORWARDS][at];
    if (!roller->removed[at]) {
      g_array_append_val(points, polygon->x[at]);
      at = roller->stretch[at] == WALL ? WALL : polygon->next[at];
    } else if (bypass->points) {
      g_array_append_vals(points, bypass->points->data, bypass->points->len);
      g_array_append_vals(rolling->tips, bypass->points->data, bypass->points->len);
      at = bypass->landing;
    } else
      return FALSE;
  }
  if (at != (closed ? first : WALL))
    return FALSE;
  if (points->len >= 3)
    arcs_add_through(rolling->arcs, (int)points->len, (const HsVec2 *)points->data, closed, -1);
  return TRUE;
}

/* Marks the edges of the seed's component as removed. Returns, for each point, whether a forward bypass of that
 * component lands there. */
static gboolean *remove_component(Roller *roller, int seed, Rolling *rolling) {
  const HsRim *polygon = roller->polygon;
  gboolean *landed = g_new0(gboolean, polygon->n_nodes);
  for (int k = 0; k < polygon->n_nodes; k++) {
    if (!(roller->removed[k] = component_of(roller, k) == component_of(roller, seed)))
      continue;
    rolling->touched[polygon->loop[k]] = TRUE;
    g_array_append_val(rolling->cut, polygon->x[k]);
    const Bypass *bypass = &roller->bypasses[FORWARDS][k];
    if (bypass->points && bypass->landing != WALL)
      landed[bypass->landing] = rolling->touched[polygon->loop[bypass->landing]] = TRUE;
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
                           .component = g_new0(int, n),
                           .bypasses = {g_new0(Bypass, n), g_new0(Bypass, n)},
                           .removed = g_new0(gboolean, n),
                           .visited = g_new0(gboolean, n)};
  for (int k = 0; k < n; k++)
    box_tree_add(roller.points, box_around(1, &polygon->x[k], 0), k);
  find_stretches(&roller);
  if (!is_blocked(&roller, seeds[0]) || !is_blocked(&roller, seeds[1]))
    return FALSE;
  follow_bypasses(&roller);
  join_components(&roller, seeds[0], seeds[1]);
  g_autofree gboolean *landed = remove_component(&roller, seeds[0], rolling);
  for (int closed = FALSE; closed <= TRUE; closed++)
    for (int k = 0; k < n; k++) {
      int before = polygon->previous[k];
      gboolean stays = rolling->touched[polygon->loop[k]] && !roller.removed[k] && roller.stretch[k] != WALL;
      gboolean on_wall =
          roller.stretch[before] == WALL || (roller.removed[before] && roller.bypasses[BACKWARDS][k].landing == WALL);
      if (stays && !roller.visited[k] && (closed || (on_wall && !landed[k])) && !trace_arc(&roller, k, closed, rolling))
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
