#include "mesh/walls.h"

/* Nodes follow a contact point until the wall has turned by this angle, so that those on a tight bend stay there. */
static const double FOLLOWING_TURN = 1;

static void walls_clear(gpointer data) {
  struct HsRimWalls *walls = data;
  g_free(walls->piece);
  g_free(walls->along);
  g_free(walls->air);
  g_free(walls->trapped);
  g_free(walls->air_constant);
}

void walls_unref(struct HsRimWalls *walls) { g_rc_box_release_full(walls, walls_clear); }

void rim_set_walls(HsRim *rim, const Chamber *chamber, int *piece, double *along) {
  rim->walls = g_rc_box_new(struct HsRimWalls);
  *rim->walls = (struct HsRimWalls){.chamber = chamber, .piece = piece, .along = along};
  for (int i = 0; i < rim->n_nodes; i++)
    ((HsRimKind *)rim->kind)[i] = piece[i] < 0 ? HS_RIM_FREE : chamber_piece(chamber, piece[i])->kind;
  air_find(rim);
}

gboolean *rim_wet_walls(const HsRim *rim) {
  const Chamber *chamber = rim->walls->chamber;
  gboolean *wet = g_new0(gboolean, chamber->walls->len + 1);
  for (int i = 0; i < rim->n_nodes; i++)
    if (rim->walls->piece[i] >= 0)
      wet[chamber_piece(chamber, rim->walls->piece[i])->wall] = TRUE;
  return wet;
}

Foot contact_foot(const HsRim *rim, int node) {
  const struct HsRimWalls *walls = rim->walls;
  int piece = walls->piece[contact_leaves(rim, node) ? rim->previous[node] : node];
  Foot foot = chamber_foot_on(walls->chamber, piece, rim->x[node]);
  double period = path_period(chamber_path(walls->chamber, piece));
  foot.u += period * round((walls->along[node] - foot.u) / period);
  return foot;
}

int contact_wetted_end(const HsRim *rim, int node) {
  const int *onward = contact_leaves(rim, node) ? rim->previous : rim->next, *piece = rim->walls->piece;
  do
    node = onward[node];
  while (piece[node] == piece[rim->previous[node]]);
  return node;
}

double contact_wetted_length(const HsRim *rim, int node) {
  int end = contact_wetted_end(rim, node);
  return fabs(contact_foot(rim, node).u -
              (hs_rim_is_contact(rim, end) ? contact_foot(rim, end).u : rim->walls->along[end]));
}

Corner contact_corner(const HsRim *rim, int node, gboolean wet) {
  const Chamber *chamber = rim->walls->chamber;
  Foot foot = contact_foot(rim, node);
  const Piece *piece = chamber_piece(chamber, foot.piece);
  int step = contact_leaves(rim, node) == wet ? -1 : 1;
  double from_middle =
      remainder(foot.u - (piece->from + piece->to) / 2, path_period(chamber_path(chamber, foot.piece)));
  return (Corner){.distance = piece->is_whole ? INFINITY : (piece->to - piece->from) / 2 - step * from_middle,
                  .beyond = chamber_next_piece(chamber, foot.piece, step),
                  .step = step};
}

HsVec2 hs_rim_wall_tangent(const HsRim *rim, int node) { return contact_foot(rim, node).tangent; }

GPtrArray *hs_rim_wall_outlines(const HsRim *rim) {
  return rim->walls ? chamber_outlines(rim->walls->chamber) : g_ptr_array_new();
}

/* Adds to the slides of the nodes beside a contact point. They fall linearly to the first vertex that stays. */
static void spread_slide(const HsRim *rim, int contact, Foot foot, double *slides, gboolean *follows) {
  const struct HsRimWalls *walls = rim->walls;
  const Path *path = chamber_path(walls->chamber, foot.piece);
  const int *onward = contact_leaves(rim, contact) ? rim->previous : rim->next;
  double start = walls->along[contact], turn = 0;
  int last = contact;
  do {
    int before = last;
    for (int k = 0; k < rim->order; k++)
      last = onward[last];
    double first_part = walls->along[before] + (walls->along[last] - walls->along[before]) / 100;
    turn += fabs(hs_angle(path_tangent(path, first_part),
                          path_tangent(path, walls->along[last] + walls->along[before] - first_part)));
  } while (walls->piece[last] == walls->piece[rim->previous[last]] && turn < FOLLOWING_TURN);
  for (int i = onward[contact]; i != last; i = onward[i]) {
    slides[i] += (foot.u - start) * (walls->along[last] - walls->along[i]) / (walls->along[last] - start);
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
      Foot foot = contact_foot(&moved, i);
      x[i] = foot.x;
      spread_slide(rim, i, foot, slides, follows);
    }
  for (int i = 0; i < rim->n_nodes; i++)
    if (follows[i])
      x[i] = path_point(chamber_path(rim->walls->chamber, rim->walls->piece[i]), rim->walls->along[i] + slides[i]);
}

double walls_swept(const HsRim *rim, int loop) {
  int first = rim->loop_start[loop];
  if (rim->kind[first] != HS_RIM_FREE) {
    const Path *path = chamber_path(rim->walls->chamber, rim->walls->piece[first]);
    return path_swept(path, path_period(path));
  }
  double swept = 0;
  for (int i = first; i < rim->loop_start[loop + 1]; i += rim->order)
    if (hs_rim_is_contact(rim, i)) {
      Foot foot = contact_foot(rim, i);
      swept += (contact_leaves(rim, i) ? 1 : -1) * path_swept(chamber_path(rim->walls->chamber, foot.piece), foot.u);
    }
  return swept;
}
