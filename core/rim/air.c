/* The bodies of air in a chamber. The boundary of a body is made of cycles, each of which runs alternately forwards
 * along a dry wall and backwards along an arc of the free rim. An anticlockwise cycle is the outer boundary of a body,
 * and any other cycle is an island within a body or in the open air. */
#include "rim/air.h"

#include "curves/polygon.h"
#include "element/edge.h"
#include "rim/areas.h"
#include "rim/contact.h"
#include "rim/rim.h"

typedef struct {
  double area;       /* positive if the cycle runs anticlockwise */
  GArray *points;    /* HsVec2: a polygon along the cycle */
  GArray *dry_walls; /* DryWall */
  gboolean is_vented;
  int owner; /* the cycle that is the outer boundary of the same body, or -1 in the open air */
  int body;  /* for an outer boundary, the index of its body; else -1 */
} Cycle;

static Cycle cycle_new(void) {
  return (Cycle){.points = g_array_new(FALSE, FALSE, sizeof(HsVec2)),
                 .dry_walls = g_array_new(FALSE, FALSE, sizeof(DryWall)),
                 .body = -1};
}

static void cycle_clear(gpointer data) {
  Cycle *cycle = data;
  g_array_unref(cycle->points);
  g_array_unref(cycle->dry_walls);
}

/* Air is vented by a port, and by the end of a channel that follows the rim. */
static void add_dry_wall(Cycle *cycle, const Chamber *chamber, DryWall dry, double from) {
  enum { POLYGON_POINTS = 200 };
  const Path *path = chamber->walls->pdata[dry.wall];
  double length = dry.length;
  g_array_append_val(cycle->dry_walls, dry);
  cycle->area += path_swept_area(path, from + length) - path_swept_area(path, from);
  for (int k = 0; k < POLYGON_POINTS; k++) {
    HsVec2 x = path_point(path, from + length * k / POLYGON_POINTS);
    g_array_append_val(cycle->points, x);
  }
  for (guint p = 0; p < chamber->sections->len; p++) {
    const WallSection *section = chamber_section(chamber, (int)p);
    cycle->is_vented |= section->wall == dry.wall && (section->port >= 0 || section->is_moving_end) &&
                        path_ahead(path, from, (section->from + section->to) / 2) < length;
  }
}

/* Adds the dry wall that starts at a contact point where an arc of the free rim starts. Returns the contact point at
 * the wall's other end. */
static int follow_dry_wall(const HsRim *rim, int start, Cycle *cycle) {
  const struct HsRimWalls *walls = rim->walls;
  int section = walls->section[rim->previous[start]], end = start;
  const Path *path = chamber_path(walls->chamber, section);
  double length = path_period(path);
  for (int i = 0; i < rim->n_nodes; i++)
    if (hs_rim_is_contact(rim, i) && !contact_starts_arc(rim, i) &&
        chamber_path(walls->chamber, walls->section[i]) == path &&
        path_ahead(path, walls->along[start], walls->along[i]) <= length) {
      length = path_ahead(path, walls->along[start], walls->along[i]);
      end = i;
    }
  DryWall dry = {.wall = chamber_section(walls->chamber, section)->wall, .start = start, .end = end, .length = length};
  add_dry_wall(cycle, walls->chamber, dry, walls->along[start]);
  return end;
}

static void trace_cycle(const HsRim *rim, int first, int *cycle_of, GArray *cycles) {
  Cycle cycle = cycle_new();
  for (int i = first; cycle_of[i] < 0;) {
    cycle_of[i] = (int)cycles->len;
    g_array_append_val(cycle.points, rim->x[i]);
    if (rim->kind[i] == HS_RIM_FREE && i % rim->order == 0)
      cycle.area -= edge_swept_area(rim, i, hs_vec2(0, 0));
    i = rim->kind[rim->previous[i]] == HS_RIM_FREE ? rim->previous[i] : follow_dry_wall(rim, i, &cycle);
  }
  g_array_append_val(cycles, cycle);
}

/* Adds a cycle for each wall that is entirely dry. */
static void add_dry_walls(const HsRim *rim, GArray *cycles) {
  const Chamber *chamber = rim->walls->chamber;
  g_autofree gboolean *wet = rim_wet_walls(rim);
  for (guint w = 0; w < chamber->walls->len; w++)
    if (!wet[w]) {
      Cycle cycle = cycle_new();
      DryWall dry = {.wall = (int)w, .start = -1, .end = -1, .length = path_period(chamber->walls->pdata[w])};
      add_dry_wall(&cycle, chamber, dry, 0);
      g_array_append_val(cycles, cycle);
    }
}

/* An island's owner is the smallest anticlockwise cycle that contains it. */
static void find_owners(int n, Cycle *cycles) {
  g_autofree HsVec2 *firsts = g_new0(HsVec2, n + 1);
  g_autofree gboolean *inside = g_new0(gboolean, n + 1);
  for (int c = 0; c < n; c++) {
    firsts[c] = g_array_index(cycles[c].points, HsVec2, 0);
    cycles[c].owner = cycles[c].area > 0 ? c : -1;
  }
  for (int c = 0; c < n; c++) {
    if (cycles[c].area <= 0)
      continue;
    polygon_contains((int)cycles[c].points->len, (const HsVec2 *)cycles[c].points->data, n, firsts, inside);
    for (Cycle *island = cycles; island < cycles + n; island++)
      if (island->area <= 0 && inside[island - cycles] &&
          (island->owner < 0 || cycles[c].area < cycles[island->owner].area))
        island->owner = c;
  }
}

static void add_to_body(struct HsRimWalls *walls, int body, const Cycle *cycle) {
  walls->air_constant[body] += cycle->area;
  walls->trapped[body] &= !cycle->is_vented;
  for (guint k = 0; k < cycle->dry_walls->len; k++) {
    DryWall dry = g_array_index(cycle->dry_walls, DryWall, k);
    dry.body = body;
    g_array_append_val(walls->dry_walls, dry);
  }
}

static void find_air_bodies(HsRim *rim) {
  struct HsRimWalls *walls = rim->walls;
  g_autoptr(GArray) list = g_array_new(FALSE, FALSE, sizeof(Cycle));
  g_array_set_clear_func(list, cycle_clear);
  rim->air = walls->air = g_new(int, rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++)
    walls->air[i] = -1;
  for (int i = 0; i < rim->n_nodes; i++)
    if (hs_rim_is_free(rim, i) && walls->air[i] < 0)
      trace_cycle(rim, i, walls->air, list);
  add_dry_walls(rim, list);
  Cycle *cycles = (Cycle *)list->data;
  find_owners((int)list->len, cycles);
  for (int i = 0; i < rim->n_nodes; i++) {
    int owner = walls->air[i] < 0 ? -1 : cycles[walls->air[i]].owner;
    if (owner >= 0 && cycles[owner].body < 0)
      cycles[owner].body = rim->n_air++;
    walls->air[i] = owner < 0 ? -1 : cycles[owner].body;
  }
  rim->trapped = walls->trapped = g_new0(gboolean, rim->n_air + 1);
  walls->air_constant = g_new0(double, rim->n_air + 1);
  g_autofree double *variable_part = air_areas(rim);
  for (int body = 0; body < rim->n_air; body++) {
    walls->trapped[body] = walls->chamber->traps_air;
    walls->air_constant[body] = -variable_part[body];
  }
  walls->dry_walls = g_array_new(FALSE, FALSE, sizeof(DryWall));
  for (const Cycle *cycle = cycles; cycle < cycles + list->len; cycle++)
    if (cycle->owner >= 0 && cycles[cycle->owner].body >= 0)
      add_to_body(walls, cycles[cycle->owner].body, cycle);
}

void rim_set_walls(HsRim *rim, const Chamber *chamber, int *section, double *along) {
  rim->walls = g_atomic_rc_box_new(struct HsRimWalls);
  *rim->walls = (struct HsRimWalls){.chamber = chamber_ref(chamber), .section = section, .along = along};
  for (int i = 0; i < rim->n_nodes; i++)
    ((HsRimKind *)rim->kind)[i] = section[i] < 0 ? HS_RIM_FREE : chamber_section(chamber, section[i])->kind;
  find_air_bodies(rim);
}

gboolean rim_loop_is_air_body(const HsRim *rim, int loop) {
  return !rim_is_in_chamber(rim) && hs_rim_loop_area(rim, loop) <= 0;
}

int rim_count_holes(const HsRim *rim) {
  int count = rim->n_air;
  for (int l = 0; l < rim->n_loops; l++)
    count += rim_loop_is_air_body(rim, l);
  return count;
}
