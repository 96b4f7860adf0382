#include "mesh/surgery.h"

#include "mesh/graft.h"
#include "mesh/outline.h"
#include "mesh/rolling.h"
#include "mesh/walls.h"

/* In radii of the new tips: the longest edge that the disc rolls on, the spacing on the tips, and the radius below
 * which a new loop is a crumb. */
static const double ROLLING_EDGE = 1.0 / 3, TIP_SPACING = 0.25, CRUMB = 2;
/* What is made up is spread over this many times the size of the cut. */
static const double SPREAD = 1.5;
/* A contact point is moved past a corner if its arc then meets the wall at this angle or more. */
static const double LEAST_ANGLE = 25 * G_PI / 180;

void surgery_clear(Surgery *surgery) {
  g_clear_pointer(&surgery->rim, rim_free);
  g_clear_pointer(&surgery->origin, g_free);
  g_clear_pointer(&surgery->replaced, g_free);
}

static guint arc_with(const Graft *graft, int node) {
  guint k = 0;
  while (k + 1 < graft->old->len && graft_arc(graft, k + 1)->first_node <= node)
    k++;
  return k;
}

gboolean surgery_remove(const HsMesh *mesh, int node, gboolean of_fluid, Surgery *surgery, GError **error) {
  const int *air = mesh->rim.air;
  g_auto(Graft) graft = graft_new(mesh, of_fluid);
  graft.gone[arc_with(&graft, node)] = TRUE;
  for (guint k = 0; !of_fluid && air && k < graft.old->len; k++)
    graft.gone[k] = air[graft_arc(&graft, k)->first_node] == air[node];
  *surgery = (Surgery){0};
  return graft_finish(&graft, surgery, error);
}

static Box arc_box(const Graft *graft, guint k, double margin) {
  const HsRim *rim = &graft->mesh->rim;
  int first = graft_arc(graft, k)->first_node;
  return box_around(arc_last_node(graft_arc(graft, k), rim) + 1 - first, rim->x + first, margin);
}

/* The arcs that the disc can meet, finely divided. `numbers` gets which they are. */
static HsRim *divide_arcs(const Graft *graft, const int sides[2], double radius, GArray *numbers) {
  g_autoptr(GPtrArray) loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  Box one = arc_box(graft, arc_with(graft, sides[0]), 4 * radius),
      other = arc_box(graft, arc_with(graft, sides[1]), 4 * radius);
  for (guint k = 0; k < graft->old->len; k++)
    if (boxes_overlap(arc_box(graft, k, 0), one) || boxes_overlap(arc_box(graft, k, 0), other)) {
      g_ptr_array_add(loops, arc_points(graft_arc(graft, k), ROLLING_EDGE * radius));
      g_array_append_val(numbers, k);
    }
  HsRim *polygon = polygons_of(loops);
  for (int l = 0; l < polygon->n_loops; l++)
    if (!graft_arc(graft, g_array_index(numbers, guint, l))->closed)
      ((HsRimKind *)polygon->kind)[polygon->loop_start[l + 1] - 1] = HS_RIM_WALL;
  return polygon;
}

/* The edge of the polygon that is nearest to the site, among those that run as the rim does at this node. */
static int seed_for(const HsRim *polygon, const HsRim *rim, int node, HsVec2 site) {
  int start = rim->kind[node] == HS_RIM_FREE ? node : rim->previous[node], seed = 0;
  HsVec2 along = hs_sub(rim->x[rim->next[start]], rim->x[start]);
  double least = INFINITY;
  for (int k = 0; k < polygon->n_nodes; k++)
    if (polygon->kind[k] == HS_RIM_FREE && hs_dot(along, hs_sub(polygon->x[polygon->next[k]], polygon->x[k])) > 0 &&
        hs_distance(polygon->x[k], site) < least) {
      least = hs_distance(polygon->x[k], site);
      seed = k;
    }
  return seed;
}

static void refine_tips(Graft *graft, const GArray *tips, double radius) {
  for (guint k = 0; k < tips->len; k++)
    sizes_add(graft->sizes, (SizeSource){.place = g_array_index(tips, HsVec2, k),
                                         .radius = radius,
                                         .size = graft->mesh->order * TIP_SPACING * radius});
}

/* Between an arc and its chord. It is infinite for an arc that spans a channel, since no short wall closes that. */
static double enclosed_area(const Arc *arc, const Chamber *chamber) {
  HsVec2 start = path_point(arc->path, arc->from), end = path_point(arc->path, arc->to);
  if (!arc->closed) {
    Foot one = chamber_foot(chamber, start), other = chamber_foot(chamber, end);
    const Path *wall = chamber_path(chamber, one.piece);
    if (wall != chamber_path(chamber, other.piece) ||
        fabs(remainder(one.u - other.u, path_period(wall))) > 2 * (arc->to - arc->from))
      return INFINITY;
  }
  return path_swept(arc->path, arc->to) - path_swept(arc->path, arc->from) + hs_cross(end, start) / 2;
}

/* Leaves out the crumbs, but never the last piece of a drop. Returns how many there were. */
static int take_arcs(Graft *graft, const GArray *arcs, double radius) {
  g_autofree double *areas = g_new0(double, arcs->len + 1);
  double largest = 0;
  for (guint k = 0; k < arcs->len; k++) {
    areas[k] = enclosed_area(&g_array_index(arcs, Arc, k), rim_chamber(&graft->mesh->rim));
    largest = fmax(largest, fabs(areas[k]));
  }
  for (guint k = 0; k < arcs->len; k++)
    if (fabs(areas[k]) >= G_PI * pow(CRUMB * radius, 2) || areas[k] == largest)
      arcs_add(graft->fresh, g_array_index(arcs, Arc, k));
  return (int)(arcs->len - graft->fresh->len);
}

gboolean surgery_reconnect(const HsMesh *mesh, Gap site, gboolean of_fluid, double radius, Surgery *surgery,
                           GError **error) {
  const HsRim *rim = &mesh->rim;
  *surgery = (Surgery){0};
  /* Where one side is a wall, the other stands for both. */
  int node = hs_rim_is_free(rim, site.node) ? site.node : site.far;
  const int sides[] = {node, site.far >= 0 && hs_rim_is_free(rim, site.far) ? site.far : node};
  g_auto(Graft) graft = graft_new(mesh, of_fluid);
  g_autoptr(GArray) numbers = g_array_new(FALSE, FALSE, sizeof(guint));
  g_autoptr(HsRim) polygon = divide_arcs(&graft, sides, radius, numbers);
  int seeds[2];
  for (int k = 0; k < 2; k++)
    seeds[k] = seed_for(polygon, rim, sides[k], hs_rim_is_contact(rim, sides[k]) ? rim->x[sides[k]] : site.place);
  g_auto(Rolling) rolling = {0};
  Disc disc = {.radius = radius, .in_fluid = of_fluid, .chamber = rim_has_walls(rim) ? rim_chamber(rim) : NULL};
  if (!rolling_find(polygon, disc, seeds, &rolling))
    return hs_fail(error, HS_ERROR_FAILED, "no tips of radius %.3g fit there", radius);
  for (int l = 0; l < polygon->n_loops; l++)
    graft.gone[g_array_index(numbers, guint, l)] = rolling.touched[l];
  Box box = box_around((int)rolling.cut->len, (const HsVec2 *)rolling.cut->data, 2 * radius);
  surgery->centre = hs_between(box.low, box.high, 0.5);
  surgery->reach = SPREAD * hs_distance(box.low, box.high) / 2;
  surgery->n_crumbs = take_arcs(&graft, rolling.arcs, radius);
  refine_tips(&graft, rolling.tips, radius);
  return graft_finish(&graft, surgery, error);
}

/* The end of the arc is carried along with the contact point, by less and less over a few times its move. */
gboolean surgery_pass_corner(const HsMesh *mesh, Gap foot, gboolean recedes, double radius, Surgery *surgery,
                             GError **error) {
  const double bent_length = 2.5, spread = 10;
  const HsRim *rim = &mesh->rim;
  Corner corner = contact_corner(rim, foot.node, recedes);
  const Piece *piece = chamber_piece(rim_chamber(rim), corner.beyond);
  const Path *wall = chamber_path(rim_chamber(rim), corner.beyond);
  double u = (corner.step > 0 ? piece->from : piece->to) + corner.step * fmin(radius, (piece->to - piece->from) / 2);
  gboolean leaves = contact_leaves(rim, foot.node);
  HsVec2 contact = rim->x[foot.node],
         away = hs_unit(hs_sub(rim->x[(leaves ? rim->next : rim->previous)[foot.node]], contact));
  if (hs_cross(path_tangent(wall, u), away) < sin(LEAST_ANGLE) && corner.step * hs_dot(path_tangent(wall, u), away) > 0)
    return surgery_reconnect(mesh, foot, recedes, radius, surgery, error);
  g_auto(Graft) graft = graft_new(mesh, recedes);
  guint number = arc_with(&graft, foot.node);
  g_autoptr(GArray) points = arc_points(graft_arc(&graft, number), ROLLING_EDGE * radius);
  HsVec2 *x = (HsVec2 *)points->data, move = hs_sub(path_point(wall, u), contact);
  double length =
      fmin(bent_length * hs_norm(move), (graft_arc(&graft, number)->to - graft_arc(&graft, number)->from) / 5);
  g_autoptr(GArray) tips = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  HsVec2 last = contact;
  double way = 0;
  for (guint k = 0; k < points->len; k++) {
    HsVec2 *point = &x[leaves ? k : points->len - 1 - k];
    way += hs_distance(*point, last);
    last = *point;
    *point = hs_add_scaled(*point, exp(-pow(way / length, 2)), move);
    if (way < length)
      g_array_append_vals(tips, point, 1);
  }
  graft.gone[number] = TRUE;
  arcs_add_through(graft.fresh, (int)points->len, x, FALSE, -1);
  refine_tips(&graft, tips, radius);
  *surgery = (Surgery){.centre = contact, .reach = spread * length};
  return graft_finish(&graft, surgery, error);
}
