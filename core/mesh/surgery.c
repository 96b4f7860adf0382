#include "mesh/surgery.h"

#include "base/bounds.h"
#include "mesh/geometry.h"
#include "mesh/outline.h"
#include "mesh/rolling.h"
#include "mesh/spline.h"

/* In radii of the new tips: the longest edge that the disc rolls on, the spacing on the tips, and the radius below
 * which a new loop is a crumb. */
static const double ROLLING_EDGE = 1.0 / 3, TIP_SPACING = 0.25, CRUMB = 2;
/* What is made up is spread over this many times the size of the cut. */
static const double SPREAD = 1.5;

void surgery_clear(Surgery *surgery) {
  g_clear_pointer(&surgery->rim, rim_free);
  g_clear_pointer(&surgery->origin, g_free);
  g_clear_pointer(&surgery->replaced, g_free);
}

static GPtrArray *loop_list_new(void) { return g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref); }

static GArray *loop_points(const HsRim *rim, int loop) {
  return g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(HsVec2)), rim->x + rim->loop_start[loop],
                             rim_loop_size(rim, loop));
}

static Box loop_box(const HsRim *rim, int loop, double margin) {
  return box_around(rim_loop_size(rim, loop), rim->x + rim->loop_start[loop], margin);
}

static int drop_of(const HsMesh *mesh, int loop) { return mesh->drop[mesh->rim.loop_start[loop]]; }

/* The new loops take the place of the first that they replace. */
static void lay_out(const HsRim *old, const GPtrArray *pieces, Surgery *surgery) {
  g_autoptr(GPtrArray) loops = loop_list_new();
  surgery->origin = g_new(int, old->n_loops + pieces->len);
  gboolean placed = FALSE;
  for (int l = 0; l < old->n_loops; l++) {
    for (guint k = 0; surgery->replaced[l] && !placed && k < pieces->len; k++) {
      surgery->origin[loops->len] = -1;
      g_ptr_array_add(loops, g_array_ref(pieces->pdata[k]));
    }
    placed |= surgery->replaced[l];
    if (!surgery->replaced[l]) {
      surgery->origin[loops->len] = l;
      g_ptr_array_add(loops, loop_points(old, l));
    }
  }
  surgery->rim = polygons_of(loops);
  surgery->rim->order = old->order;
  surgery->rim->n_edges = surgery->rim->n_nodes / old->order;
}

/* Newton's method on a shift of the new loops along their normals. Thin fluid gets less of it, or a thread that is left
 * beside the cut would swell. */
static gboolean restore_area(Surgery *surgery, double area, GError **error) {
  HsRim *rim = surgery->rim;
  surgery->moved_area = fabs(area - hs_rim_area(rim));
  double thick = 2 * sqrt(surgery->moved_area);
  g_autofree HsVec2 *shift = g_new(HsVec2, rim->n_nodes), *gradient = g_new(HsVec2, rim->n_nodes);
  g_autofree double *widths = g_new(double, rim->n_nodes);
  hs_rim_normals(rim, shift);
  hs_rim_widths(rim, thick, widths);
  hs_rim_limit_slope(rim, 1, widths);
  for (int i = 0; i < rim->n_nodes; i++)
    shift[i] =
        hs_scale(surgery->origin[rim->loop[i]] < 0 ? surgery_nearness(surgery, rim->x[i]) * tanh(widths[i] / thick) : 0,
                 shift[i]);
  for (int round = 0; round < 10; round++) {
    double missing = area - hs_rim_area(rim), slope = 0;
    hs_rim_area_gradient(rim, gradient);
    for (int i = 0; i < rim->n_nodes; i++)
      slope += hs_dot(gradient[i], shift[i]);
    for (int i = 0; i < rim->n_nodes; i++)
      rim_positions(rim)[i] = hs_add_scaled(rim->x[i], missing / slope, shift[i]);
    if (fabs(missing) < 1e-12 * area)
      return TRUE;
  }
  return hs_fail(error, HS_ERROR_FAILED, "the new loops cannot take up the area");
}

static gboolean check_rim(const HsRim *rim, GError **error) {
  if (rim->n_loops > MAX_LOOPS)
    return hs_fail(error, HS_ERROR_FAILED, "the rim would pass the limit of %d loops", MAX_LOOPS);
  if (rim_clearance(rim, 0).crosses)
    return hs_fail(error, HS_ERROR_FAILED, "the new rim would cross itself");
  g_autofree gboolean *hole = polygons_find_holes(rim);
  for (int l = 0; l < rim->n_loops; l++)
    if ((hs_rim_loop_area(rim, l) < 0) != hole[l])
      return hs_fail(error, HS_ERROR_FAILED, "a loop would be left on the wrong side of the new rim");
  return TRUE;
}

/* Where no new loop is left, either a drop is gone with all its loops, or a hole is, and the outer loop of its drop has
 * to make up the area. */
static void settle_remains(const HsMesh *mesh, gboolean of_fluid, GPtrArray *pieces, Surgery *surgery) {
  const HsRim *rim = &mesh->rim;
  int outermost = -1;
  for (int l = 0; l < rim->n_loops; l++)
    if (surgery->replaced[l] && (outermost < 0 || hs_rim_loop_radius(rim, l) > hs_rim_loop_radius(rim, outermost)))
      outermost = l;
  surgery->vanishes = of_fluid;
  surgery->reach = INFINITY;
  for (int l = 0; l < rim->n_loops; l++)
    if (drop_of(mesh, l) == drop_of(mesh, outermost) && (of_fluid || hs_rim_loop_area(rim, l) > 0)) {
      surgery->replaced[l] = TRUE;
      if (!of_fluid)
        g_ptr_array_add(pieces, loop_points(rim, l));
    }
}

static gboolean finish(const HsMesh *mesh, gboolean of_fluid, GPtrArray *pieces, Surgery *surgery, GError **error) {
  if (pieces->len == 0)
    settle_remains(mesh, of_fluid, pieces, surgery);
  lay_out(&mesh->rim, pieces, surgery);
  return surgery->vanishes || (restore_area(surgery, hs_rim_area(&mesh->rim), error) && check_rim(surgery->rim, error));
}

gboolean surgery_remove(const HsMesh *mesh, int loop, Surgery *surgery, GError **error) {
  *surgery = (Surgery){.replaced = g_new0(gboolean, mesh->rim.n_loops)};
  surgery->replaced[loop] = TRUE;
  g_autoptr(GPtrArray) pieces = loop_list_new();
  return finish(mesh, hs_rim_loop_area(&mesh->rim, loop) > 0, pieces, surgery, error);
}

/* The loops that the disc can meet, finely divided. `numbers` gets which they are. */
static HsRim *divide_loops(const HsRim *rim, Gap site, double radius, GArray *numbers) {
  g_autoptr(Sizes) longest = sizes_new(ROLLING_EDGE * radius);
  g_autoptr(GPtrArray) loops = loop_list_new();
  Box one = loop_box(rim, rim->loop[site.node], 4 * radius), other = loop_box(rim, rim->loop[site.far], 4 * radius);
  for (int l = 0; l < rim->n_loops; l++) {
    if (!boxes_overlap(loop_box(rim, l, 0), one) && !boxes_overlap(loop_box(rim, l, 0), other))
      continue;
    g_autoptr(Spline) spline = spline_new(rim_loop_size(rim, l), rim->x + rim->loop_start[l], COMPUTED_CORNER);
    g_autoptr(Spline) fine = spline_refine(spline, longest);
    g_ptr_array_add(loops, g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(HsVec2)), fine->points, fine->n));
    g_array_append_val(numbers, l);
  }
  return polygons_of(loops);
}

/* The edge of the polygon that is nearest to the site, among those that run as the rim does at this node. */
static int seed_for(const HsRim *polygon, const HsRim *rim, int node, HsVec2 place) {
  HsVec2 along = hs_sub(rim->x[rim->next[node]], rim->x[node]);
  int seed = 0;
  double least = INFINITY;
  for (int k = 0; k < polygon->n_nodes; k++)
    if (hs_dot(along, hs_sub(polygon->x[polygon->next[k]], polygon->x[k])) > 0 &&
        hs_distance(polygon->x[k], place) < least) {
      least = hs_distance(polygon->x[k], place);
      seed = k;
    }
  return seed;
}

/* The old rim's spacing, and the finer one of the new tips. */
static Sizes *spacings_for(const HsRim *rim, const Surgery *surgery, const GArray *arcs, double radius) {
  Sizes *sizes = sizes_new(INFINITY);
  for (int i = 0; i < rim->n_nodes; i++)
    if (surgery->replaced[rim->loop[i]])
      sizes_add(sizes,
                (SizeSource){.place = rim->x[i], .radius = hs_rim_spacing(rim, i), .size = hs_rim_spacing(rim, i)});
  for (guint k = 0; k < arcs->len; k++)
    sizes_add(sizes,
              (SizeSource){.place = g_array_index(arcs, HsVec2, k), .radius = radius, .size = TIP_SPACING * radius});
  return sizes;
}

static GArray *lay_nodes(const GArray *points, Sizes *sizes, int order) {
  g_autoptr(GPtrArray) splines = g_ptr_array_new_with_free_func((GDestroyNotify)spline_free);
  g_ptr_array_add(splines, spline_new((int)points->len, (const HsVec2 *)points->data, COMPUTED_CORNER));
  g_autofree double *spacing = g_new(double, points->len);
  for (guint k = 0; k < points->len; k++)
    spacing[k] = sizes_at(sizes, g_array_index(points, HsVec2, k));
  int n_edges = (int)round(splines_count(splines, spacing) / order);
  g_autoptr(HsRim) loop = splines_sample(splines, order, MAX(order * n_edges, LOOP_NODES), spacing);
  return loop_points(loop, 0);
}

/* Leaves out the crumbs, but never the last piece of a drop. */
static GPtrArray *lay_pieces(const HsRim *rim, const Rolling *rolling, double radius, Surgery *surgery) {
  g_autoptr(Sizes) sizes = spacings_for(rim, surgery, rolling->arcs, radius);
  g_autoptr(HsRim) polygons = polygons_of(rolling->loops);
  double largest = 0;
  for (int l = 0; l < polygons->n_loops; l++)
    largest = fmax(largest, hs_rim_loop_area(polygons, l));
  GPtrArray *pieces = loop_list_new();
  for (int l = 0; l < polygons->n_loops; l++)
    if (hs_rim_loop_radius(polygons, l) < CRUMB * radius && hs_rim_loop_area(polygons, l) != largest)
      surgery->n_crumbs++;
    else
      g_ptr_array_add(pieces, lay_nodes(rolling->loops->pdata[l], sizes, rim->order));
  return pieces;
}

gboolean surgery_reconnect(const HsMesh *mesh, Gap site, gboolean is_neck, double radius, Surgery *surgery,
                           GError **error) {
  const HsRim *rim = &mesh->rim;
  *surgery = (Surgery){.replaced = g_new0(gboolean, rim->n_loops)};
  g_autoptr(GArray) numbers = g_array_new(FALSE, FALSE, sizeof(int));
  g_autoptr(HsRim) polygon = divide_loops(rim, site, radius, numbers);
  const int seeds[] = {seed_for(polygon, rim, site.node, site.place), seed_for(polygon, rim, site.far, site.place)};
  g_auto(Rolling) rolling = {0};
  if (!rolling_find(polygon, is_neck, radius, seeds, &rolling))
    return hs_fail(error, HS_ERROR_FAILED, "no tips of radius %.3g fit there", radius);
  for (int l = 0; l < polygon->n_loops; l++)
    surgery->replaced[g_array_index(numbers, int, l)] = rolling.touched[l];
  Box box = box_around((int)rolling.cut->len, (const HsVec2 *)rolling.cut->data, 2 * radius);
  surgery->centre = hs_between(box.low, box.high, 0.5);
  surgery->reach = SPREAD * hs_distance(box.low, box.high) / 2;
  g_autoptr(GPtrArray) pieces = lay_pieces(rim, &rolling, radius, surgery);
  return finish(mesh, is_neck, pieces, surgery, error);
}
