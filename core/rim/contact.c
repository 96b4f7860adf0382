#include "rim/contact.h"

#include "rim/rim.h"

/* Wall nodes slide with a contact point only as far along as the wall has turned by this angle, so that the nodes on a
 * tight bend stay on it. */
static const double FOLLOWING_TURN = 1;
/* An edge's end tangents are taken inside it, by its length over this number, since an end may be a corner. */
static const double EDGE_OVER_INSET = 100;

gboolean *rim_wet_walls(const HsRim *rim) {
  const Chamber *chamber = rim_chamber(rim);
  gboolean *wet = g_new0(gboolean, chamber->walls->len + 1);
  for (int i = 0; i < rim->n_nodes; i++)
    if (rim->kind[i] != HS_RIM_FREE)
      wet[chamber_section(chamber, rim->walls->section[i])->wall] = TRUE;
  return wet;
}

gboolean contact_is_on_moving_end(const HsRim *rim, int node) {
  return hs_rim_is_contact(rim, node) &&
         chamber_section(rim->walls->chamber, MAX(rim->walls->section[node], rim->walls->section[rim->previous[node]]))
             ->is_moving_end;
}

WallPoint contact_wall_point(const HsRim *rim, int node) {
  const struct HsRimWalls *walls = rim->walls;
  int section = walls->section[contact_starts_arc(rim, node) ? rim->previous[node] : node];
  WallPoint on_wall = chamber_nearest_on(walls->chamber, section, rim->x[node]);
  double period = path_period(chamber_path(walls->chamber, section));
  on_wall.u += period * round((walls->along[node] - on_wall.u) / period);
  return on_wall;
}

int contact_wetted_end(const HsRim *rim, int node) {
  const int *onward = contact_starts_arc(rim, node) ? rim->previous : rim->next, *section = rim->walls->section;
  do
    node = onward[node];
  while (section[node] == section[rim->previous[node]]);
  return node;
}

double contact_wetted_length(const HsRim *rim, int node) {
  int end = contact_wetted_end(rim, node);
  return fabs(contact_wall_point(rim, node).u -
              (hs_rim_is_contact(rim, end) ? contact_wall_point(rim, end).u : rim->walls->along[end]));
}

double *contact_nearness(const HsRim *rim, int node) {
  const int *onward = contact_starts_arc(rim, node) ? rim->next : rim->previous;
  double *nearness = g_new0(double, rim->n_nodes), half_length = 0, arc = 0;
  for (int i = node; i == node || !hs_rim_is_contact(rim, i); i = onward[i])
    half_length += hs_distance(rim->x[i], rim->x[onward[i]]) / 2;
  for (int i = node; arc < half_length; i = onward[i]) {
    nearness[i] = 1 - arc / half_length;
    arc += hs_distance(rim->x[i], rim->x[onward[i]]);
  }
  return nearness;
}

SectionEnd contact_section_end(const HsRim *rim, int node, gboolean wet) {
  const Chamber *chamber = rim->walls->chamber;
  WallPoint on_wall = contact_wall_point(rim, node);
  const WallSection *section = chamber_section(chamber, on_wall.section);
  int step = contact_starts_arc(rim, node) == wet ? -1 : 1;
  double from_middle =
      remainder(on_wall.u - (section->from + section->to) / 2, path_period(chamber_path(chamber, on_wall.section)));
  return (SectionEnd){.distance =
                          section->is_closed ? INFINITY : (section->to - section->from) / 2 - step * from_middle,
                      .beyond = chamber_next_section(chamber, on_wall.section, step),
                      .step = step};
}

gboolean hs_rim_is_held(const HsRim *rim, int node) {
  return hs_rim_is_contact(rim, node) && !contact_is_on_moving_end(rim, node);
}

HsVec2 hs_rim_chamber_travel(const HsRim *rim) { return chamber_travel(rim_chamber(rim)); }

HsVec2 hs_rim_wall_tangent(const HsRim *rim, int node) { return contact_wall_point(rim, node).tangent; }

GPtrArray *hs_rim_wall_outlines(const HsRim *rim) { return chamber_outlines(rim_chamber(rim), INFINITY); }

/* Adds a contact point's displacement along its wall to the `slides` of the wall nodes beside it. Their share falls
 * linearly to zero at the first vertex that stays fixed. */
static void spread_slide(const HsRim *rim, int contact, WallPoint on_wall, double *slides, gboolean *follows) {
  const struct HsRimWalls *walls = rim->walls;
  const Path *path = chamber_path(walls->chamber, on_wall.section);
  const int *onward = contact_starts_arc(rim, contact) ? rim->previous : rim->next;
  double start = walls->along[contact], turn = 0;
  int last = contact;
  do {
    int before = last;
    for (int k = 0; k < rim->order; k++)
      last = onward[last];
    double inset_start = walls->along[before] + (walls->along[last] - walls->along[before]) / EDGE_OVER_INSET;
    turn += fabs(hs_angle(path_tangent(path, inset_start),
                          path_tangent(path, walls->along[last] + walls->along[before] - inset_start)));
  } while (walls->section[last] == walls->section[rim->previous[last]] && turn < FOLLOWING_TURN);
  for (int i = onward[contact]; i != last; i = onward[i]) {
    slides[i] += (on_wall.u - start) * (walls->along[last] - walls->along[i]) / (walls->along[last] - start);
    follows[i] = TRUE;
  }
}

void rim_follow_walls(const HsRim *rim, HsVec2 *x) {
  if (!rim_has_walls(rim))
    return;
  HsRim moved = *rim;
  moved.x = x;
  g_autofree double *slides = g_new0(double, rim->n_nodes);
  g_autofree gboolean *follows = g_new0(gboolean, rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++)
    if (hs_rim_is_contact(rim, i)) {
      WallPoint on_wall = contact_wall_point(&moved, i);
      x[i] = on_wall.x;
      spread_slide(rim, i, on_wall, slides, follows);
    }
  for (int i = 0; i < rim->n_nodes; i++)
    if (follows[i])
      x[i] = path_point(chamber_path(rim->walls->chamber, rim->walls->section[i]), rim->walls->along[i] + slides[i]);
}
