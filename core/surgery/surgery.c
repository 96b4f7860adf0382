#include "surgery/surgery.h"

#include "rim/arcs.h"
#include "rim/contact.h"
#include "rim/polygons.h"
#include "rim/rim.h"
#include "surgery/rolling.h"
#include "surgery/splice.h"

/* In radii of the new tips: the longest edge that the disc rolls on, the spacing on the tips, and the radius below
 * which a new loop is a crumb. */
static const double ROLLING_EDGE = 1.0 / 3, TIP_SPACING = 0.25, CRUMB = 2;
/* What is made up is spread over this many times the size of the cut. */
static const double SPREAD = 1.5;
/* A contact point is moved past a corner if its arc then meets the wall at this angle or more. */
static const double LEAST_ANGLE = 25 * G_PI / 180;

static guint arc_with(const Splice *splice, int node) {
  guint k = 0;
  while (k + 1 < splice->old->len && splice_old_arc(splice, k + 1)->first_node <= node)
    k++;
  return k;
}

gboolean surgery_remove(const HsMesh *mesh, int node, gboolean of_fluid, Surgery *surgery, GError **error) {
  const int *air = mesh->rim.air;
  g_auto(Splice) splice = splice_new(mesh, of_fluid);
  splice.gone[arc_with(&splice, node)] = TRUE;
  for (guint k = 0; !of_fluid && air && k < splice.old->len; k++)
    splice.gone[k] = air[splice_old_arc(&splice, k)->first_node] == air[node];
  *surgery = (Surgery){0};
  return splice_finish(&splice, surgery, error);
}

static Box arc_box(const Splice *splice, guint k, double margin) {
  const HsRim *rim = &splice->mesh->rim;
  int first = splice_old_arc(splice, k)->first_node;
  return box_around(arc_last_node(splice_old_arc(splice, k), rim) + 1 - first, rim->x + first, margin);
}

/* The arcs that the disc can meet, finely divided. `numbers` gets which they are. */
static HsRim *divide_arcs(const Splice *splice, const int sides[2], double radius, GArray *numbers) {
  g_autoptr(GPtrArray) loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  Box one = arc_box(splice, arc_with(splice, sides[0]), 4 * radius),
      other = arc_box(splice, arc_with(splice, sides[1]), 4 * radius);
  for (guint k = 0; k < splice->old->len; k++)
    if (boxes_overlap(arc_box(splice, k, 0), one) || boxes_overlap(arc_box(splice, k, 0), other)) {
      g_ptr_array_add(loops, arc_points(splice_old_arc(splice, k), ROLLING_EDGE * radius));
      g_array_append_val(numbers, k);
    }
  HsRim *polygon = polygons_of(loops);
  for (int l = 0; l < polygon->n_loops; l++)
    if (!splice_old_arc(splice, g_array_index(numbers, guint, l))->closed)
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

static void refine_tips(Splice *splice, const GArray *tips, double radius) {
  for (guint k = 0; k < tips->len; k++)
    sizes_add(splice->sizes, (SizeSource){.place = g_array_index(tips, HsVec2, k),
                                          .radius = radius,
                                          .size = splice->mesh->order * TIP_SPACING * radius});
}

/* Between an arc and its chord. It is infinite for an arc that spans a channel, since no short wall closes that. */
static double enclosed_area(const Arc *arc, const Chamber *chamber) {
  HsVec2 start = path_point(arc->path, arc->from), end = path_point(arc->path, arc->to);
  if (!arc->closed) {
    WallPoint one = chamber_nearest(chamber, start), other = chamber_nearest(chamber, end);
    const Path *wall = chamber_path(chamber, one.section);
    if (wall != chamber_path(chamber, other.section) ||
        fabs(remainder(one.u - other.u, path_period(wall))) > 2 * (arc->to - arc->from))
      return INFINITY;
  }
  return path_swept(arc->path, arc->to) - path_swept(arc->path, arc->from) + hs_cross(end, start) / 2;
}

/* Leaves out the crumbs, but never the last piece of a drop. Returns how many there were. */
static int take_arcs(Splice *splice, const GArray *arcs, double radius) {
  g_autofree double *areas = g_new0(double, arcs->len + 1);
  double largest = 0;
  for (guint k = 0; k < arcs->len; k++) {
    areas[k] = enclosed_area(&g_array_index(arcs, Arc, k), rim_chamber(&splice->mesh->rim));
    largest = fmax(largest, fabs(areas[k]));
  }
  for (guint k = 0; k < arcs->len; k++)
    if (fabs(areas[k]) >= G_PI * pow(CRUMB * radius, 2) || areas[k] == largest)
      arcs_add(splice->fresh, g_array_index(arcs, Arc, k));
  return (int)(arcs->len - splice->fresh->len);
}

gboolean surgery_reconnect(const HsMesh *mesh, Narrowing site, gboolean of_fluid, double radius, Surgery *surgery,
                           GError **error) {
  const HsRim *rim = &mesh->rim;
  *surgery = (Surgery){0};
  /* Where one side is a wall, the other stands for both. */
  int node = hs_rim_is_free(rim, site.node) ? site.node : site.far;
  const int sides[] = {node, site.far >= 0 && hs_rim_is_free(rim, site.far) ? site.far : node};
  g_auto(Splice) splice = splice_new(mesh, of_fluid);
  g_autoptr(GArray) numbers = g_array_new(FALSE, FALSE, sizeof(guint));
  g_autoptr(HsRim) polygon = divide_arcs(&splice, sides, radius, numbers);
  int seeds[2];
  for (int k = 0; k < 2; k++)
    seeds[k] = seed_for(polygon, rim, sides[k], hs_rim_is_contact(rim, sides[k]) ? rim->x[sides[k]] : site.place);
  g_auto(Rolling) rolling = {0};
  Disc disc = {.radius = radius, .in_fluid = of_fluid, .chamber = rim_chamber(rim)};
  if (!rolling_find(polygon, disc, seeds, &rolling))
    return hs_fail(error, HS_ERROR_FAILED, "no tips of radius %.3g fit there", radius);
  for (int l = 0; l < polygon->n_loops; l++)
    splice.gone[g_array_index(numbers, guint, l)] = rolling.touched[l];
  Box box = box_around((int)rolling.cut->len, (const HsVec2 *)rolling.cut->data, 2 * radius);
  surgery->centre = hs_between(box.low, box.high, 0.5);
  surgery->reach = SPREAD * hs_distance(box.low, box.high) / 2;
  surgery->n_crumbs = take_arcs(&splice, rolling.arcs, radius);
  refine_tips(&splice, rolling.tips, radius);
  return splice_finish(&splice, surgery, error);
}

/* The end of the arc is carried along with the contact point, by less and less over a few times its move. */
gboolean surgery_pass_corner(const HsMesh *mesh, Narrowing site, gboolean recedes, double radius, Surgery *surgery,
                             GError **error) {
  const double bent_length = 2.5, spread = 10;
  const HsRim *rim = &mesh->rim;
  Corner corner = contact_corner(rim, site.node, recedes);
  const WallSection *section = chamber_section(rim_chamber(rim), corner.beyond);
  const Path *wall = chamber_path(rim_chamber(rim), corner.beyond);
  double u =
      (corner.step > 0 ? section->from : section->to) + corner.step * fmin(radius, (section->to - section->from) / 2);
  gboolean leaves = contact_leaves(rim, site.node);
  HsVec2 contact = rim->x[site.node],
         away = hs_unit(hs_sub(rim->x[(leaves ? rim->next : rim->previous)[site.node]], contact));
  if (hs_cross(path_tangent(wall, u), away) < sin(LEAST_ANGLE) && corner.step * hs_dot(path_tangent(wall, u), away) > 0)
    return surgery_reconnect(mesh, site, recedes, radius, surgery, error);
  g_auto(Splice) splice = splice_new(mesh, recedes);
  guint number = arc_with(&splice, site.node);
  g_autoptr(GArray) points = arc_points(splice_old_arc(&splice, number), ROLLING_EDGE * radius);
  HsVec2 *x = (HsVec2 *)points->data, move = hs_sub(path_point(wall, u), contact);
  double length = fmin(bent_length * hs_norm(move),
                       (splice_old_arc(&splice, number)->to - splice_old_arc(&splice, number)->from) / 5);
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
  splice.gone[number] = TRUE;
  arcs_add_through(splice.fresh, (int)points->len, x, FALSE, -1);
  refine_tips(&splice, tips, radius);
  *surgery = (Surgery){.centre = contact, .reach = spread * length};
  return splice_finish(&splice, surgery, error);
}
