#include "surgery/splice.h"

#include "base/limits.h"
#include "element/order.h"
#include "rim/arcs.h"
#include "rim/areas.h"
#include "rim/clearance.h"
#include "rim/contact.h"
#include "rim/discretize.h"
#include "rim/polygons.h"
#include "rim/rim.h"

enum { MOST_NEWTON_ITERATIONS = 10 };
/* The relative error to which the volume is restored. */
static const double VOLUME_TOLERANCE = 1e-12;
/* Fluid counts as thin below this many times the square root of the area that has to be restored. */
static const double THIN_FLUID = 2;
/* The standard deviation of the Gaussian that smooths the shifts, over the length of an edge. */
static const double SMOOTHING_OVER_EDGE = 0.6;
/* That Gaussian is cut off at this many standard deviations. */
static const double GAUSSIAN_REACH = 5;

Splice splice_new(const HsMesh *mesh, const GapProfile *gap, gboolean removes_fluid) {
  const HsRim *rim = &mesh->rim;
  GArray *old_arcs = arcs_of_rim(rim);
  return (Splice){.mesh = mesh,
                  .gap = gap,
                  .old_arcs = old_arcs,
                  .removed = g_new0(gboolean, old_arcs->len + 1),
                  .new_arcs = arcs_new(),
                  .removes_fluid = removes_fluid,
                  .sizes = edge_sizes_of_rim(rim)};
}

void splice_clear(Splice *splice) {
  g_array_unref(splice->old_arcs);
  g_array_unref(splice->new_arcs);
  g_free(splice->removed);
  sizes_free(splice->sizes);
}

static int wall_under(const HsRim *rim, int node) {
  return chamber_section(rim_chamber(rim), rim_wall_section(rim, node))->wall;
}

/* For each drop, whether it has lost an arc. The caller frees the array. */
static gboolean *touched_drops(const Splice *splice) {
  gboolean *touched = g_new0(gboolean, splice->mesh->n_drops);
  for (guint k = 0; k < splice->old_arcs->len; k++)
    touched[splice->mesh->drop[splice_old_arc(splice, k)->first_node]] |= splice->removed[k];
  return touched;
}

/* For each wall, whether it is wet if no arc meets it after the surgery. A wall that has lost all its contact points is
 * dry if the surgery removes fluid, and wet if it removes air. The walls of a drop that vanishes are dry. */
static gboolean *wet_walls(const Splice *splice, const Surgery *surgery) {
  const HsRim *rim = &splice->mesh->rim;

  g_autofree gboolean *touched = touched_drops(splice);
  gboolean *wet = rim_wet_walls(rim);
  for (int i = 0; i < rim->n_nodes; i++)
    if (rim->kind[i] != HS_RIM_FREE &&
        (hs_rim_is_contact(rim, i) || (surgery->vanishes && touched[splice->mesh->drop[i]])))
      wet[wall_under(rim, i)] = !splice->removes_fluid;
  return wet;
}

/* The arcs of the new rim, with the new arcs in the position of the first removed one. */
static GArray *list_arcs(const Splice *splice) {
  GArray *arcs = arcs_new();
  gboolean placed = FALSE;
  for (guint k = 0; k < splice->old_arcs->len; k++) {
    for (guint new_arcs = 0; splice->removed[k] && !placed && new_arcs < splice->new_arcs->len; new_arcs++)
      arcs_add(arcs, g_array_index(splice->new_arcs, Arc, new_arcs));
    placed |= splice->removed[k];
    if (!splice->removed[k])
      arcs_add(arcs, *splice_old_arc(splice, k));
  }
  return arcs;
}

/* The old loop that held a new loop's first arc or, for a loop that is all wall, the old loop round the same wall.
 * Returns -1 if there is none. */
static int old_loop_of(const HsRim *old, const HsRim *rim, int loop, int old_node) {
  int first = rim->loop_start[loop];
  if (rim->kind[first] == HS_RIM_FREE)
    return old_node < 0 ? -1 : old->loop[old_node];
  for (int l = 0; l < old->n_loops; l++)
    if (old->kind[old->loop_start[l]] != HS_RIM_FREE && wall_under(old, old->loop_start[l]) == wall_under(rim, first))
      return l;
  return -1;
}

/* Sets the surgery's `origin` and `replaced`. A loop is unchanged if none of its arcs is new or removed. `old_node`
 * has, for each new node, the node at which its arc started on the old rim, or -1. */
static void find_origins(const Splice *splice, const int *old_node, Surgery *surgery) {
  const HsRim *old = &splice->mesh->rim, *rim = surgery->rim;
  g_autofree gboolean *changed = g_new0(gboolean, old->n_loops);
  for (guint k = 0; k < splice->old_arcs->len; k++)
    changed[old->loop[splice_old_arc(splice, k)->first_node]] |= splice->removed[k];
  surgery->origin = g_new(int, rim->n_loops);
  surgery->replaced = g_new(gboolean, old->n_loops);
  for (int l = 0; l < old->n_loops; l++)
    surgery->replaced[l] = TRUE;
  for (int l = 0; l < rim->n_loops; l++) {
    int origin = old_loop_of(old, rim, l, old_node[rim->loop_start[l]]);
    for (int i = rim->loop_start[l]; origin >= 0 && i < rim->loop_start[l + 1]; i++)
      if (changed[origin] || (rim->kind[i] == HS_RIM_FREE && (old_node[i] < 0 || old->loop[old_node[i]] != origin)))
        origin = -1;
    if ((surgery->origin[l] = origin) >= 0)
      surgery->replaced[origin] = FALSE;
  }
}

/* Chooses the nodes that are shifted to restore the volume, and marks their loops as changed. The first of these sets
 * that is not empty is chosen:
 * - the nodes of the new arcs;
 * - where air was removed and left no new arc, the free nodes of the affected drops that border untrapped air;
 * - the free nodes of those drops that border trapped air, which thereby gains the area of the removed air. */
static gboolean *choose_shifted_nodes(const Splice *splice, const int *old_node, Surgery *surgery) {
  const HsRim *rim = surgery->rim;
  g_autofree gboolean *touched = touched_drops(splice);
  gboolean *is_shifted = g_new0(gboolean, rim->n_nodes), any = FALSE;
  for (int trapped = FALSE; trapped <= TRUE && !any; trapped++)
    for (int i = 0; i < rim->n_nodes; i++)
      if (hs_rim_is_free(rim, i) &&
          (old_node[i] < 0 || (splice->new_arcs->len == 0 && touched[splice->mesh->drop[old_node[i]]] &&
                               (hs_rim_trapped_air(rim, i) >= 0) == trapped)))
        any = is_shifted[i] = TRUE;
  for (int i = 0; i < rim->n_nodes; i++) {
    int *origin = &surgery->origin[rim->loop[i]];
    if (is_shifted[i] && *origin >= 0) {
      surgery->replaced[*origin] = TRUE;
      *origin = -1;
    }
  }
  return is_shifted;
}

/* The mean of the shifts about a free node, weighted by a Gaussian of the arc length. Beyond a contact point the shifts
 * are continued as an odd function, so that the mean is zero there. */
static HsVec2 mean_shift(const HsRim *rim, const HsVec2 *shift, int node, double deviation) {
  HsVec2 sum = {0, 0};
  double total = 0;
  for (int side = 0; side < 2; side++) {
    double arc = 0, sign = 1;
    for (int i = node, forwards = side; arc < GAUSSIAN_REACH * deviation;) {
      if (rim->kind[forwards ? i : rim->previous[i]] != HS_RIM_FREE) {
        forwards = !forwards;
        sign = -sign;
      }
      int j = forwards ? rim->next[i] : rim->previous[i];
      double length = hs_distance(rim->x[i], rim->x[j]),
             weight = length * exp(-pow((arc + length / 2) / deviation, 2) / 2);
      sum = hs_add_scaled(sum, sign * weight, hs_between(shift[i], shift[j], 0.5));
      total += weight;
      arc += length;
      i = j;
    }
  }
  return hs_scale(1 / total, sum);
}

/* The shifts have kinks, where the fluid's width has them. An edge of high order would turn those into ripples, which
 * later meshes would then resolve. */
static void smooth_shifts(const HsRim *rim, Sizes *edge_sizes, const gboolean *is_shifted, HsVec2 *shift) {
  g_autofree HsVec2 *rough = g_memdup2(shift, rim->n_nodes * sizeof *shift);
  for (int i = 0; i < rim->n_nodes; i++)
    if (is_shifted[i] && !hs_rim_is_contact(rim, i))
      shift[i] = mean_shift(rim, rough, i, SMOOTHING_OVER_EDGE * sizes_at(edge_sizes, rim->x[i]));
}

/* Restores the fluid's volume by Newton's method on a shift along the normals. Thin fluid is shifted less, or a thread
 * that is left beside the cut would swell. Contact points are not shifted, since they may sit at a corner. A chamber
 * that has just become full has no free rim left to shift. */
static gboolean restore_volume(const Splice *splice, Surgery *surgery, const gboolean *is_shifted, GError **error) {
  HsRim *rim = surgery->rim;
  const GapProfile *gap = splice->gap;
  double volume = rim_near_volume(&splice->mesh->rim, gap);
  surgery->moved_area = fabs(rim_near_volume(&splice->mesh->rim, NULL) - rim_near_volume(rim, NULL));
  double thin_width = THIN_FLUID * sqrt(surgery->moved_area);
  g_autofree HsVec2 *shift = g_new(HsVec2, rim->n_nodes), *gradient = g_new(HsVec2, rim->n_nodes);
  g_autofree double *widths = g_new(double, rim->n_nodes);
  hs_rim_normals(rim, shift);
  hs_rim_widths(rim, thin_width, widths);
  for (int i = 0; i < rim->n_nodes; i++)
    widths[i] = hs_rim_is_contact(rim, i) ? 0 : widths[i];
  hs_rim_limit_slope(rim, 1, widths);
  for (int i = 0; i < rim->n_nodes; i++)
    shift[i] = hs_scale(
        is_shifted[i] ? surgery_correction_weight(surgery, rim->x[i]) * tanh(widths[i] / thin_width) : 0, shift[i]);
  if (is_high_order(rim->order))
    smooth_shifts(rim, splice->sizes, is_shifted, shift);
  for (int iteration = 0; iteration < MOST_NEWTON_ITERATIONS; iteration++) {
    double missing = volume - rim_near_volume(rim, gap), slope = 0;
    hs_rim_area_gradient(rim, gradient);
    for (int i = 0; i < rim->n_nodes; i++)
      slope += (gap ? gap->at(gap, rim->x[i]) : 1) * hs_dot(gradient[i], shift[i]);
    if (slope == 0)
      return TRUE;
    for (int i = 0; i < rim->n_nodes; i++)
      rim_positions(rim)[i] = hs_add_scaled(rim->x[i], missing / slope, shift[i]);
    if (fabs(missing) < VOLUME_TOLERANCE * fabs(volume))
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

/* Handles a surgery that leaves no new arc. If it removes fluid, the affected drops vanish with all their arcs.
 * Otherwise some air has been filled in. */
static void handle_vanishing(Splice *splice, Surgery *surgery) {
  g_autofree gboolean *touched = touched_drops(splice);
  surgery->vanishes = splice->removes_fluid;
  surgery->reach = INFINITY;
  for (guint k = 0; splice->removes_fluid && k < splice->old_arcs->len; k++)
    splice->removed[k] = touched[splice->mesh->drop[splice_old_arc(splice, k)->first_node]];
}

/* False only if one arc is replaced by one arc, and both are open or both are closed. */
static gboolean reconnects(const Splice *splice) {
  int n_gone = 0, n_open = 0;
  for (guint k = 0; k < splice->old_arcs->len; k++) {
    n_gone += splice->removed[k];
    n_open += splice->removed[k] && !splice_old_arc(splice, k)->closed;
  }
  return n_gone != 1 || splice->new_arcs->len != 1 || n_open == g_array_index(splice->new_arcs, Arc, 0).closed;
}

gboolean splice_finish(Splice *splice, Surgery *surgery, GError **error) {
  const HsRim *old = &splice->mesh->rim;
  surgery->reconnects = reconnects(splice);
  if (splice->new_arcs->len == 0)
    handle_vanishing(splice, surgery);
  if (surgery->vanishes && splice->mesh->n_drops == 1)
    return TRUE;
  g_autoptr(GArray) arcs = list_arcs(splice);
  g_autofree gboolean *wet = wet_walls(splice, surgery);
  g_autofree int *old_node = NULL;
  RimGeometry geometry = {.arcs = arcs, .chamber = rim_chamber(old), .kept = old, .wet = wet, .order = old->order};
  if (!(surgery->rim = discretize_arcs(geometry, splice->sizes, &old_node)))
    return hs_fail(error, HS_ERROR_FAILED, "the new rim does not close, or would have too many nodes");
  for (int i = 0; i < surgery->rim->n_nodes; i++)
    old_node[i] = old_node[i] < 0 ? -1 : g_array_index(arcs, Arc, old_node[i]).first_node;
  find_origins(splice, old_node, surgery);
  if (surgery->vanishes)
    return TRUE;
  g_autofree gboolean *is_shifted = choose_shifted_nodes(splice, old_node, surgery);
  return restore_volume(splice, surgery, is_shifted, error) && check_rim(surgery->rim, error);
}
