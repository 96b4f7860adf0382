#include "surgery/surgery.h"

#include "element/order.h"
#include "rim/arcs.h"
#include "rim/contact.h"
#include "rim/polygons.h"
#include "rim/rim.h"
#include "surgery/rolling.h"
#include "surgery/splice.h"

/* The longest edge of the polygon that the disc rolls on, in radii of the disc. */
static const double ROLLING_EDGE = 1.0 / 3;
/* The disc can meet an arc whose box is within this many radii of the box of an arc that forms the narrowing. */
static const double SEARCH_MARGIN = 4;
/* The length of an edge on the new tips, in radii, at order 1. Curved edges are twice as long. */
static const double TIP_SPACING = 0.25;
/* A crumb is a new loop that is too small to resolve: it encloses less than a circle of this many radii does. */
static const double CRUMB_RADIUS = 2;
/* An open arc can be a crumb only if the wall between its ends is at most this many times as long as the arc. */
static const double LONGEST_CLOSING_WALL = 2;
/* The size of a cut is that of the box around the removed points, with a margin of this many radii. */
static const double CUT_MARGIN = 2;
/* The corrections of area and masses are spread over this many times the size of the cut. */
static const double CUT_SPREAD = 1.5;
/* A contact point is moved past a corner if its arc then meets the wall at this angle or more. */
static const double LEAST_ANGLE = 25 * G_PI / 180;
/* When a contact point passes a corner, its arc bends over this many times the distance that the point moves. */
static const double BENT_LENGTH_OVER_MOVE = 2.5;
/* The whole arc is at least this many times as long as the bent part. */
static const double ARC_OVER_BENT_LENGTH = 5;
/* The corrections after passing a corner are spread over this many times the bent length. */
static const double CORNER_SPREAD = 10;

/* The index of the old arc that holds a free node. */
static guint arc_with(const Splice *splice, int node) {
  guint k = 0;
  while (k + 1 < splice->old_arcs->len && splice_old_arc(splice, k + 1)->first_node <= node)
    k++;
  return k;
}

gboolean surgery_remove(const HsMesh *mesh, const GapProfile *gap, int node, gboolean removes_fluid, Surgery *surgery,
                        GError **error) {
  const int *air = mesh->rim.air;
  g_auto(Splice) splice = splice_new(mesh, gap, removes_fluid);
  splice.removed[arc_with(&splice, node)] = TRUE;
  for (guint k = 0; !removes_fluid && air && k < splice.old_arcs->len; k++)
    splice.removed[k] = air[splice_old_arc(&splice, k)->first_node] == air[node];
  *surgery = (Surgery){0};
  return splice_finish(&splice, surgery, error);
}

static Box arc_box(const Splice *splice, guint k, double margin) {
  const HsRim *rim = &splice->mesh->rim;
  int first = splice_old_arc(splice, k)->first_node;
  return box_around(arc_last_node(splice_old_arc(splice, k), rim) + 1 - first, rim->x + first, margin);
}

/* A fine polygon along the arcs that the disc can meet. `numbers` gets the index of the old arc for each of its
 * loops. */
static HsRim *divide_arcs(const Splice *splice, const int sides[2], double radius, GArray *numbers) {
  g_autoptr(GPtrArray) loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  Box one = arc_box(splice, arc_with(splice, sides[0]), SEARCH_MARGIN * radius),
      other = arc_box(splice, arc_with(splice, sides[1]), SEARCH_MARGIN * radius);
  for (guint k = 0; k < splice->old_arcs->len; k++)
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
                                          .size = MIN(splice->mesh->order, QUADRATIC) * TIP_SPACING * radius});
}

/* The signed area between an arc and its chord. The result is infinite for an arc that spans a channel, since no short
 * wall closes such an arc. */
static double enclosed_area(const Arc *arc, const Chamber *chamber) {
  HsVec2 start = path_point(arc->path, arc->from), end = path_point(arc->path, arc->to);
  if (!arc->closed) {
    WallPoint one = chamber_nearest(chamber, start), other = chamber_nearest(chamber, end);
    const Path *wall = chamber_path(chamber, one.section);
    if (wall != chamber_path(chamber, other.section) ||
        fabs(remainder(one.u - other.u, path_period(wall))) > LONGEST_CLOSING_WALL * (arc->to - arc->from))
      return INFINITY;
  }
  return path_swept_area(arc->path, arc->to) - path_swept_area(arc->path, arc->from) + hs_cross(end, start) / 2;
}

/* Adds the arcs to the splice except for the crumbs, and returns the number of crumbs. The largest arc is kept if it
 * bounds fluid, so that a drop never disappears as a crumb. */
static int add_arcs_except_crumbs(Splice *splice, const GArray *arcs, double radius) {
  g_autofree double *areas = g_new0(double, arcs->len + 1);
  double largest = 0;
  for (guint k = 0; k < arcs->len; k++) {
    areas[k] = enclosed_area(&g_array_index(arcs, Arc, k), rim_chamber(&splice->mesh->rim));
    largest = fmax(largest, fabs(areas[k]));
  }
  for (guint k = 0; k < arcs->len; k++)
    if (fabs(areas[k]) >= G_PI * pow(CRUMB_RADIUS * radius, 2) || areas[k] == largest)
      arcs_add(splice->new_arcs, g_array_index(arcs, Arc, k));
  return (int)(arcs->len - splice->new_arcs->len);
}

gboolean surgery_reconnect(const HsMesh *mesh, const GapProfile *gap, Narrowing site, gboolean removes_fluid,
                           double radius, Surgery *surgery, GError **error) {
  const HsRim *rim = &mesh->rim;
  *surgery = (Surgery){0};
  /* Where one side of the narrowing is a wall, the free side gives both seeds. */
  int node = hs_rim_is_free(rim, site.node) ? site.node : site.far;
  const int sides[] = {node, site.far >= 0 && hs_rim_is_free(rim, site.far) ? site.far : node};
  g_auto(Splice) splice = splice_new(mesh, gap, removes_fluid);
  g_autoptr(GArray) numbers = g_array_new(FALSE, FALSE, sizeof(guint));
  g_autoptr(HsRim) polygon = divide_arcs(&splice, sides, radius, numbers);
  int seeds[2];
  for (int k = 0; k < 2; k++)
    seeds[k] = seed_for(polygon, rim, sides[k], hs_rim_is_contact(rim, sides[k]) ? rim->x[sides[k]] : site.place);
  g_auto(Rolling) rolling = {0};
  Disc disc = {.radius = radius, .in_fluid = removes_fluid, .chamber = rim_chamber(rim)};
  if (!rolling_find(polygon, disc, seeds, &rolling))
    return hs_fail(error, HS_ERROR_FAILED, "no tips of radius %.3g fit there", radius);
  for (int l = 0; l < polygon->n_loops; l++)
    splice.removed[g_array_index(numbers, guint, l)] = rolling.touched[l];
  Box box = box_around((int)rolling.cut->len, (const HsVec2 *)rolling.cut->data, CUT_MARGIN * radius);
  surgery->centre = hs_between(box.low, box.high, 0.5);
  surgery->reach = CUT_SPREAD * hs_distance(box.low, box.high) / 2;
  surgery->n_crumbs = add_arcs_except_crumbs(&splice, rolling.arcs, radius);
  refine_tips(&splice, rolling.tips, radius);
  return splice_finish(&splice, surgery, error);
}

/* The end of the arc moves with the contact point, by a displacement that decays as a Gaussian of the arc length. */
gboolean surgery_pass_corner(const HsMesh *mesh, const GapProfile *gap, Narrowing site, gboolean recedes, double radius,
                             Surgery *surgery, GError **error) {
  const HsRim *rim = &mesh->rim;
  SectionEnd corner = contact_section_end(rim, site.node, recedes);
  const WallSection *section = chamber_section(rim_chamber(rim), corner.beyond);
  const Path *wall = chamber_path(rim_chamber(rim), corner.beyond);
  double u =
      (corner.step > 0 ? section->from : section->to) + corner.step * fmin(radius, (section->to - section->from) / 2);
  gboolean leaves = contact_starts_arc(rim, site.node);
  HsVec2 contact = rim->x[site.node],
         away = hs_unit(hs_sub(rim->x[(leaves ? rim->next : rim->previous)[site.node]], contact));
  if (hs_cross(path_tangent(wall, u), away) < sin(LEAST_ANGLE) && corner.step * hs_dot(path_tangent(wall, u), away) > 0)
    return surgery_reconnect(mesh, gap, site, recedes, radius, surgery, error);
  g_auto(Splice) splice = splice_new(mesh, gap, recedes);
  guint number = arc_with(&splice, site.node);
  g_autoptr(GArray) points = arc_points(splice_old_arc(&splice, number), ROLLING_EDGE * radius);
  HsVec2 *x = (HsVec2 *)points->data, move = hs_sub(path_point(wall, u), contact);
  double length =
      fmin(BENT_LENGTH_OVER_MOVE * hs_norm(move),
           (splice_old_arc(&splice, number)->to - splice_old_arc(&splice, number)->from) / ARC_OVER_BENT_LENGTH);
  g_autoptr(GArray) tips = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  HsVec2 last = contact;
  double arc_length = 0;
  for (guint k = 0; k < points->len; k++) {
    HsVec2 *point = &x[leaves ? k : points->len - 1 - k];
    arc_length += hs_distance(*point, last);
    last = *point;
    *point = hs_add_scaled(*point, exp(-pow(arc_length / length, 2)), move);
    if (arc_length < length)
      g_array_append_vals(tips, point, 1);
  }
  splice.removed[number] = TRUE;
  arcs_add_through(splice.new_arcs, (int)points->len, x, FALSE, -1);
  refine_tips(&splice, tips, radius);
  *surgery = (Surgery){.centre = contact, .reach = CORNER_SPREAD * length};
  return splice_finish(&splice, surgery, error);
}
