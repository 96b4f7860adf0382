#include "surgery/splice.h"

#include "base/limits.h"
#include "rim/arcs.h"
#include "rim/clearance.h"
#include "rim/contact.h"
#include "rim/discretize.h"
#include "rim/polygons.h"
#include "rim/rim.h"

Splice splice_new(const HsMesh *mesh, gboolean of_fluid) {
  const HsRim *rim = &mesh->rim;
  g_autofree double *spacing = g_new0(double, rim->n_nodes);
  double longest = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    spacing[i] = fmax(hs_rim_spacing(rim, i), hs_rim_spacing(rim, rim->previous[i]));
    longest = fmax(longest, rim->order * spacing[i]);
  }
  GArray *old = arcs_of_rim(rim);
  return (Splice){.mesh = mesh,
                  .old = old,
                  .gone = g_new0(gboolean, old->len + 1),
                  .fresh = arcs_new(),
                  .of_fluid = of_fluid,
                  .sizes = edge_sizes_from_spacing(rim, spacing, longest)};
}

void splice_clear(Splice *splice) {
  g_array_unref(splice->old);
  g_array_unref(splice->fresh);
  g_free(splice->gone);
  sizes_free(splice->sizes);
}

static int wall_under(const HsRim *rim, int node) {
  return chamber_section(rim_chamber(rim), rim_wall_section(rim, node))->wall;
}

/* The drops that have lost an arc. */
static gboolean *touched_drops(const Splice *splice) {
  gboolean *touched = g_new0(gboolean, splice->mesh->n_drops);
  for (guint k = 0; k < splice->old->len; k++)
    touched[splice->mesh->drop[splice_old_arc(splice, k)->first_node]] |= splice->gone[k];
  return touched;
}

/* A wall that the last of its arcs has left is all under what the surgery spreads. */
static gboolean *wet_walls(const Splice *splice, const Surgery *surgery) {
  const HsRim *rim = &splice->mesh->rim;

  g_autofree gboolean *touched = touched_drops(splice);
  gboolean *wet = rim_wet_walls(rim);
  for (int i = 0; i < rim->n_nodes; i++)
    if (rim->kind[i] != HS_RIM_FREE &&
        (hs_rim_is_contact(rim, i) || (surgery->vanishes && touched[splice->mesh->drop[i]])))
      wet[wall_under(rim, i)] = !splice->of_fluid;
  return wet;
}

/* The new arcs take the place of the first that is gone. */
static GArray *list_arcs(const Splice *splice) {
  GArray *arcs = arcs_new();
  gboolean placed = FALSE;
  for (guint k = 0; k < splice->old->len; k++) {
    for (guint fresh = 0; splice->gone[k] && !placed && fresh < splice->fresh->len; fresh++)
      arcs_add(arcs, g_array_index(splice->fresh, Arc, fresh));
    placed |= splice->gone[k];
    if (!splice->gone[k])
      arcs_add(arcs, *splice_old_arc(splice, k));
  }
  return arcs;
}

/* The old loop that had a new one's first arc, or that was all of the same wall; or else -1. */
static int old_loop_of(const HsRim *old, const HsRim *rim, int loop, int old_node) {
  int first = rim->loop_start[loop];
  if (rim->kind[first] == HS_RIM_FREE)
    return old_node < 0 ? -1 : old->loop[old_node];
  for (int l = 0; l < old->n_loops; l++)
    if (old->kind[old->loop_start[l]] != HS_RIM_FREE && wall_under(old, old->loop_start[l]) == wall_under(rim, first))
      return l;
  return -1;
}

/* A loop stays what it was if none of its arcs is new or gone. `old_node` has, for each new node, where its arc started
 * on the old rim, or -1. */
static void find_origins(const Splice *splice, const int *old_node, Surgery *surgery) {
  const HsRim *old = &splice->mesh->rim, *rim = surgery->rim;
  g_autofree gboolean *changed = g_new0(gboolean, old->n_loops);
  for (guint k = 0; k < splice->old->len; k++)
    changed[old->loop[splice_old_arc(splice, k)->first_node]] |= splice->gone[k];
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

/* The new arcs make up the area. Where air is gone and has left none, the other arcs of its drops do: those on open air
 * if there are any, and else those on trapped air, which so gets what was lost. */
static gboolean *choose_takers(const Splice *splice, const int *old_node, Surgery *surgery) {
  const HsRim *rim = surgery->rim;
  g_autofree gboolean *touched = touched_drops(splice);
  gboolean *takes = g_new0(gboolean, rim->n_nodes), any = FALSE;
  for (int trapped = FALSE; trapped <= TRUE && !any; trapped++)
    for (int i = 0; i < rim->n_nodes; i++)
      if (hs_rim_is_free(rim, i) &&
          (old_node[i] < 0 || (splice->fresh->len == 0 && touched[splice->mesh->drop[old_node[i]]] &&
                               (hs_rim_trapped_air(rim, i) >= 0) == trapped)))
        any = takes[i] = TRUE;
  for (int i = 0; i < rim->n_nodes; i++) {
    int *origin = &surgery->origin[rim->loop[i]];
    if (takes[i] && *origin >= 0) {
      surgery->replaced[*origin] = TRUE;
      *origin = -1;
    }
  }
  return takes;
}

/* Newton's method on a shift along the normals. Thin fluid gets less of it, or a thread that is left beside the cut
 * would swell. Contact points get none, since they may sit at a corner. A chamber that has just become full has no rim
 * left to shift. */
static gboolean restore_area(Surgery *surgery, const gboolean *takes, double area, GError **error) {
  HsRim *rim = surgery->rim;
  surgery->moved_area = fabs(area - hs_rim_area(rim));
  double thick = 2 * sqrt(surgery->moved_area);
  g_autofree HsVec2 *shift = g_new(HsVec2, rim->n_nodes), *gradient = g_new(HsVec2, rim->n_nodes);
  g_autofree double *widths = g_new(double, rim->n_nodes);
  hs_rim_normals(rim, shift);
  hs_rim_widths(rim, thick, widths);
  for (int i = 0; i < rim->n_nodes; i++)
    widths[i] = hs_rim_is_contact(rim, i) ? 0 : widths[i];
  hs_rim_limit_slope(rim, 1, widths);
  for (int i = 0; i < rim->n_nodes; i++)
    shift[i] = hs_scale(takes[i] ? surgery_nearness(surgery, rim->x[i]) * tanh(widths[i] / thick) : 0, shift[i]);
  for (int round = 0; round < 10; round++) {
    double missing = area - hs_rim_area(rim), slope = 0;
    hs_rim_area_gradient(rim, gradient);
    for (int i = 0; i < rim->n_nodes; i++)
      slope += hs_dot(gradient[i], shift[i]);
    if (slope == 0)
      return TRUE;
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

/* Where no new arc is left, either a drop is gone with all its arcs, or some air is. */
static void settle_remains(Splice *splice, Surgery *surgery) {
  g_autofree gboolean *touched = touched_drops(splice);
  surgery->vanishes = splice->of_fluid;
  surgery->reach = INFINITY;
  for (guint k = 0; splice->of_fluid && k < splice->old->len; k++)
    splice->gone[k] = touched[splice->mesh->drop[splice_old_arc(splice, k)->first_node]];
}

static gboolean reconnects(const Splice *splice) {
  int n_gone = 0, n_open = 0;
  for (guint k = 0; k < splice->old->len; k++) {
    n_gone += splice->gone[k];
    n_open += splice->gone[k] && !splice_old_arc(splice, k)->closed;
  }
  return n_gone != 1 || splice->fresh->len != 1 || n_open == g_array_index(splice->fresh, Arc, 0).closed;
}

gboolean splice_finish(Splice *splice, Surgery *surgery, GError **error) {
  const HsRim *old = &splice->mesh->rim;
  surgery->reconnects = reconnects(splice);
  if (splice->fresh->len == 0)
    settle_remains(splice, surgery);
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
  g_autofree gboolean *takes = choose_takers(splice, old_node, surgery);
  return restore_area(surgery, takes, hs_rim_area(old), error) && check_rim(surgery->rim, error);
}
