#include "rim/discretize.h"

#include "base/limits.h"
#include "chamber/clip.h"
#include "rim/air.h"
#include "rim/arcs.h"
#include "rim/areas.h"
#include "rim/contact.h"
#include "rim/rim.h"
#include "rim/sampling.h"

static Sizes *sizes_of_chamber(const Chamber *chamber, double longest) {
  Sizes *sizes = sizes_new(longest);
  for (guint k = 0; k < chamber->sources->len; k++)
    sizes_add(sizes, g_array_index(chamber->sources, SizeSource, k));
  return sizes;
}

Sizes *edge_sizes_from_spacing(const HsRim *rim, const double *spacing, double longest) {
  Sizes *sizes = sizes_of_chamber(rim_chamber(rim), longest);
  for (int i = 0; i < rim->n_nodes; i++) {
    double size = rim->order * spacing[i];
    if (hs_rim_is_contact(rim, i))
      size = fmin(size, contact_wetted_length(rim, i));
    sizes_add(sizes, (SizeSource){.place = rim->x[i], .radius = fmin(hs_rim_spacing(rim, i), size) / 2, .size = size});
  }
  return sizes;
}

Sizes *edge_sizes_even(const GArray *arcs, const Chamber *chamber, double length, double longest) {
  Sizes *sizes = sizes_of_chamber(chamber, fmax(longest, 1.1 * length));
  for (const Arc *arc = (const Arc *)arcs->data; arc < (const Arc *)arcs->data + arcs->len; arc++)
    for (int k = 0, n = (int)ceil((arc->to - arc->from) / length); k <= n; k++)
      sizes_add(sizes, (SizeSource){.place = path_point(arc->path, arc->from + (arc->to - arc->from) * k / n),
                                    .radius = length,
                                    .size = length});
  return sizes;
}

typedef struct {
  HsVec2 x;
  double along;
  int section, arc;
} LaidNode;

typedef struct {
  RimGeometry geometry;
  Sizes *sizes;
  GArray *nodes;
} Laying;

/* The parameter against the count of edges so far, as HsVec2, in steps of a part of an edge. */
static GArray *count_edges(const Laying *laying, Span span, double longest) {
  enum { STEPS_IN_AN_EDGE = 6 };
  GArray *table = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  for (HsVec2 at = {span.from, 0};;) {
    g_array_append_val(table, at);
    if (at.x >= span.to || at.y > MAX_RIM_NODES)
      return table;
    double step =
        fmin(fmin(sizes_at(laying->sizes, path_point(span.path, at.x)), longest) / STEPS_IN_AN_EDGE, span.to - at.x);
    at.y += step / fmin(sizes_at(laying->sizes, path_point(span.path, at.x + step / 2)), longest);
    at.x = step == span.to - at.x ? span.to : at.x + step;
  }
}

/* Lays the nodes of a span that has no corner, but for its last. */
static void lay_span(Laying *laying, Span span, LaidNode node, double longest, double offset) {
  /* Rounding the count down any further would leave the one edge of a short span too long for a remesher. */
  const double most_left_over = 0.2;
  g_autoptr(GArray) table = count_edges(laying, span, longest);
  const HsVec2 *row = (const HsVec2 *)table->data, *last = row + table->len - 1;
  int order = laying->geometry.order, n_edges = MAX((int)ceil(last->y - most_left_over), 1);
  double start = span.from, shift = offset * (span.to - span.from) / n_edges;
  for (int e = 1; e <= n_edges; e++) {
    double count = last->y * e / n_edges;
    while (row + 1 < last && row[1].y < count)
      row++;
    double end = row->x + (row[1].x - row->x) * (count - row->y) / (row[1].y - row->y);
    for (int k = 0; k < order; k++) {
      node.along = start + (end - start) * k / order;
      node.x = path_point(span.path, node.along + fmin(shift, offset * (end - start)));
      g_array_append_val(laying->nodes, node);
    }
    start = end;
  }
}

/* An open arc has at least half the nodes of a loop. A corner that is within a third of an edge of the last is passed
 * over. */
static void lay_arc(Laying *laying, LoopPart run) {
  gboolean closed = g_array_index(laying->geometry.arcs, Arc, run.arc).closed;
  Span span = run.span;
  double length = span.to - span.from, longest = (closed ? 1 : 2) * laying->geometry.order * length / LOOP_NODES;
  if (closed) {
    double start = span.path->knots[1] / 2;
    g_autoptr(GArray) all = path_breakpoints(span.path, start, start + length, TRUE);
    span.from = all->len > 2 ? g_array_index(all, double, 1) : span.from;
    span.to = span.from + length;
    closed = all->len == 2;
  }
  g_autoptr(GArray) corners = path_breakpoints(span.path, span.from, span.to, TRUE);
  double from = span.from;
  for (guint k = 1; k < corners->len; k++) {
    double to = g_array_index(corners, double, k),
           least = fmin(sizes_at(laying->sizes, path_point(span.path, to)), longest) / 3;
    if (k + 1 < corners->len && fmin(to - from, span.to - to) < least)
      continue;
    lay_span(laying, (Span){.path = span.path, .from = from, .to = to}, (LaidNode){.section = -1, .arc = run.arc},
             longest, closed ? laying->geometry.offset : 0);
    from = to;
  }
}

static void keep_arc(Laying *laying, int number) {
  const HsRim *rim = laying->geometry.kept;
  const Arc *arc = &g_array_index(laying->geometry.arcs, Arc, number);
  for (int i = arc->first_node, end = arc_last_node(arc, rim) + arc->closed; i < end; i++)
    g_array_append_vals(laying->nodes, &(LaidNode){.x = rim->x[i], .section = -1, .arc = number}, 1);
}

/* Returns FALSE unless an open arc is followed by a wall. */
static gboolean lay_loop(Laying *laying, const GArray *loop) {
  const LoopPart *runs = (const LoopPart *)loop->data;
  for (guint k = 0; k < loop->len; k++) {
    const LoopPart *before = &runs[(k + loop->len - 1) % loop->len];
    guint first = laying->nodes->len;
    if (runs[k].arc < 0) {
      lay_span(laying, runs[k].span, (LaidNode){.section = runs[k].section, .arc = -1}, INFINITY, 0);
      g_array_index(laying->nodes, LaidNode, first).arc = before->arc;
      continue;
    }
    const Arc *arc = &g_array_index(laying->geometry.arcs, Arc, runs[k].arc);
    if (laying->geometry.kept && arc->first_node >= 0)
      keep_arc(laying, runs[k].arc);
    else
      lay_arc(laying, runs[k]);
    if (arc->closed)
      return TRUE;
    if (before->arc >= 0)
      return FALSE;
    LaidNode *contact = &g_array_index(laying->nodes, LaidNode, first);
    contact->along = before->span.to;
    contact->x = path_point(before->span.path, before->span.to);
  }
  return TRUE;
}

HsRim *discretize_arcs(RimGeometry geometry, Sizes *sizes, int **arc_of_node) {
  g_autoptr(GPtrArray) loops = arcs_close(geometry.arcs, geometry.chamber, geometry.wet);
  g_autoptr(GArray) nodes = g_array_new(FALSE, FALSE, sizeof(LaidNode));
  g_autofree int *counts = g_new(int, loops->len + 1);
  Laying laying = {.geometry = geometry, .sizes = sizes, .nodes = nodes};
  for (guint l = 0; l < loops->len; l++) {
    guint first = nodes->len;
    if (!lay_loop(&laying, loops->pdata[l]) || nodes->len > MAX_RIM_NODES)
      return NULL;
    counts[l] = (int)(nodes->len - first);
  }
  if (loops->len == 0)
    return NULL;
  HsRim *rim = rim_new(geometry.order, (int)loops->len, counts);
  g_autofree int *section = g_new(int, rim->n_nodes);
  g_autofree double *along = g_new(double, rim->n_nodes);
  if (arc_of_node)
    *arc_of_node = g_new(int, rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++) {
    const LaidNode *node = &g_array_index(nodes, LaidNode, i);
    rim_positions(rim)[i] = node->x;
    section[i] = node->section;
    along[i] = node->along;
    if (arc_of_node)
      (*arc_of_node)[i] = node->arc;
  }
  if (geometry.chamber != chamber_open_plane())
    rim_set_walls(rim, geometry.chamber, g_steal_pointer(&section), g_steal_pointer(&along));
  return rim;
}

HsRim *discretize_again(const HsRim *rim, Sizes *sizes, GError **error) {
  g_autoptr(GArray) arcs = arcs_of_rim(rim);
  g_autofree gboolean *wet = rim_wet_walls(rim);
  g_autoptr(HsRim) laid = discretize_arcs(
      (RimGeometry){.arcs = arcs, .chamber = rim_chamber(rim), .wet = wet, .order = rim->order}, sizes, NULL);
  if (!laid || laid->n_loops != rim->n_loops || laid->n_air != rim->n_air) {
    hs_fail(error, HS_ERROR_FAILED, "the new rim does not lie on the walls as the old one does");
    return NULL;
  }
  return rim_match_areas(laid, rim, error) ? g_steal_pointer(&laid) : NULL;
}
