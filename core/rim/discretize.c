#include "rim/discretize.h"

#include "base/limits.h"
#include "chamber/clip.h"
#include "element/edge.h"
#include "rim/air.h"
#include "rim/arcs.h"
#include "rim/areas.h"
#include "rim/contact.h"
#include "rim/rim.h"

/* The largest size is at least this many times an even edge length, or sizes_add() would ignore the sources. */
static const double LARGEST_OVER_EVEN_SIZE = 1.1;
/* A corner gets no node if it is nearer to the previous one, or to the arc's end, than an edge over this number. */
static const double EDGE_OVER_CORNER_DISTANCE = 3;
/* The number for a kink of a wall. */
static const double EDGE_OVER_KINK_DISTANCE = 5;

static Sizes *sizes_of_chamber(const Chamber *chamber, int order, double longest) {
  Sizes *sizes = sizes_new(longest, size_growth(order));
  for (guint k = 0; k < chamber->sources->len; k++)
    sizes_add(sizes, g_array_index(chamber->sources, SizeSource, k));
  return sizes;
}

Sizes *edge_sizes_from_spacing(const HsRim *rim, const double *spacing, double longest) {
  Sizes *sizes = sizes_of_chamber(rim_chamber(rim), rim->order, longest);
  for (int i = 0; i < rim->n_nodes; i++) {
    double size = rim->order * spacing[i];
    if (hs_rim_is_contact(rim, i))
      size = fmin(size, contact_wetted_length(rim, i));
    sizes_add(sizes, (SizeSource){.place = rim->x[i], .radius = fmin(hs_rim_spacing(rim, i), size) / 2, .size = size});
  }
  return sizes;
}

Sizes *edge_sizes_of_rim(const HsRim *rim) {
  g_autofree double *spacing = g_new0(double, rim->n_nodes);
  double longest = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    spacing[i] = fmax(hs_rim_resolution(rim, i), hs_rim_resolution(rim, rim->previous[i]));
    longest = fmax(longest, rim->order * spacing[i]);
  }
  return edge_sizes_from_spacing(rim, spacing, longest);
}

Sizes *edge_sizes_even(RimGeometry geometry, double length, double longest) {
  const GArray *arcs = geometry.arcs;
  Sizes *sizes = sizes_of_chamber(geometry.chamber, geometry.order, fmax(longest, LARGEST_OVER_EVEN_SIZE * length));
  for (const Arc *arc = (const Arc *)arcs->data; arc < (const Arc *)arcs->data + arcs->len; arc++)
    for (int k = 0, n = (int)ceil((arc->to - arc->from) / length); k <= n; k++)
      sizes_add(sizes, (SizeSource){.place = path_point(arc->path, arc->from + (arc->to - arc->from) * k / n),
                                    .radius = length,
                                    .size = length});
  return sizes;
}

typedef struct {
  HsVec2 x;
  double along;     /* the parameter on the wall, for a node that is on one */
  int section, arc; /* the section of wall that follows the node, and the node's arc; -1 for none */
} NewNode;

typedef struct {
  RimGeometry geometry;
  Sizes *sizes;
  GArray *nodes; /* NewNode: those placed so far */
} Discretizer;

/* Tabulates the integral of 1 / size along a span. Each row is an HsVec2, whose x is the parameter and whose y is the
 * number of edges up to it. */
static GArray *count_edges(const Discretizer *discretizer, Span span, double longest) {
  enum { STEPS_IN_AN_EDGE = 6 };
  GArray *table = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  for (HsVec2 at = {span.from, 0};;) {
    g_array_append_val(table, at);
    if (at.x >= span.to || at.y > MAX_RIM_NODES)
      return table;
    double step = fmin(fmin(sizes_at(discretizer->sizes, path_point(span.path, at.x)), longest) / STEPS_IN_AN_EDGE,
                       span.to - at.x);
    at.y += step / fmin(sizes_at(discretizer->sizes, path_point(span.path, at.x + step / 2)), longest);
    at.x = step == span.to - at.x ? span.to : at.x + step;
  }
}

/* The parameter up to which a table has `count` edges. The search starts at `row`, and leaves it at the row found. */
static double parameter_at(const GArray *table, double count, guint *row) {
  const HsVec2 *rows = (const HsVec2 *)table->data;
  while (*row + 2 < table->len && rows[*row + 1].y < count)
    ++*row;
  HsVec2 before = rows[*row], after = rows[*row + 1];
  return before.x + (after.x - before.x) * (count - before.y) / (after.y - before.y);
}

/* Places the nodes of a span that has no corner, except for the node at its end. `node` gives their section and arc.
 * `offset` moves the nodes of a closed span on by that fraction of an edge. */
static void discretize_span(Discretizer *discretizer, Span span, NewNode node, double longest, double offset) {
  /* The number of edges is rounded up unless its fractional part is below this. Rounding down any further would leave
   * the one edge of a short span too long for a remesher. */
  const double most_rounded_down = 0.2;
  g_autoptr(GArray) table = count_edges(discretizer, span, longest);
  double total = g_array_index(table, HsVec2, table->len - 1).y;
  int order = discretizer->geometry.order, n_edges = MAX((int)ceil(total - most_rounded_down), 1);
  guint row = 0;
  double first = parameter_at(table, total * offset / n_edges, &row), start = first;
  for (int e = 1; e <= n_edges; e++) {
    double end =
        e < n_edges ? parameter_at(table, total * (e + offset) / n_edges, &row) : span.to + (first - span.from);
    for (int k = 0; k < order; k++) {
      node.along = start + (end - start) * edge_node_parameter(order, k);
      node.x = path_point(span.path, node.along);
      g_array_append_val(discretizer->nodes, node);
    }
    start = end;
  }
}

/* Places the nodes of an arc, with one on each corner that the edges can resolve. A closed arc gets at least
 * least_loop_nodes(), and an open arc half as many. */
static void discretize_arc(Discretizer *discretizer, LoopPart part) {
  gboolean closed = g_array_index(discretizer->geometry.arcs, Arc, part.arc).closed;
  Span span = part.span;
  double length = span.to - span.from, longest = (closed ? 1 : 2) * discretizer->geometry.order * length /
                                                 least_loop_nodes(discretizer->geometry.order);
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
           least = fmin(sizes_at(discretizer->sizes, path_point(span.path, to)), longest) / EDGE_OVER_CORNER_DISTANCE;
    if (k + 1 < corners->len && fmin(to - from, span.to - to) < least)
      continue;
    discretize_span(discretizer, (Span){.path = span.path, .from = from, .to = to},
                    (NewNode){.section = -1, .arc = part.arc}, longest, closed ? discretizer->geometry.offset : 0);
    from = to;
  }
}

/* The parameter of the first kink of a span that is at least `margin` from its start, or else the span's end. */
static double next_kink(const Chamber *chamber, Span span, double margin) {
  double next = span.to;
  for (guint k = 0; k < chamber->kinks->len; k++) {
    const Kink *kink = &g_array_index(chamber->kinks, Kink, k);
    if (kink->path == span.path)
      next = fmin(next, span.from + margin + path_ahead(span.path, span.from + margin, kink->middle));
  }
  return next;
}

/* Places the nodes of a part of a wall, with one in each kink that the edges can resolve. */
static void discretize_wall(Discretizer *discretizer, LoopPart part) {
  for (Span rest = part.span; rest.from < rest.to;) {
    double here = sizes_at(discretizer->sizes, path_point(rest.path, rest.from)),
           to = next_kink(discretizer->geometry.chamber, rest, here / EDGE_OVER_KINK_DISTANCE);
    if (rest.to - to < sizes_at(discretizer->sizes, path_point(rest.path, to)) / EDGE_OVER_KINK_DISTANCE)
      to = rest.to;
    discretize_span(discretizer, (Span){.path = rest.path, .from = rest.from, .to = to},
                    (NewNode){.section = part.section, .arc = -1}, INFINITY, 0);
    rest.from = to;
  }
}

static void copy_arc_nodes(Discretizer *discretizer, int number) {
  const HsRim *rim = discretizer->geometry.kept;
  const Arc *arc = &g_array_index(discretizer->geometry.arcs, Arc, number);
  for (int i = arc->first_node, end = arc_last_node(arc, rim) + arc->closed; i < end; i++)
    g_array_append_vals(discretizer->nodes, &(NewNode){.x = rim->x[i], .section = -1, .arc = number}, 1);
}

/* Places the nodes of one loop. Returns FALSE if two open arcs follow each other with no wall between them. */
static gboolean discretize_loop(Discretizer *discretizer, const GArray *loop) {
  const LoopPart *parts = (const LoopPart *)loop->data;
  for (guint k = 0; k < loop->len; k++) {
    const LoopPart *before = &parts[(k + loop->len - 1) % loop->len];
    guint first = discretizer->nodes->len;
    if (parts[k].arc < 0) {
      discretize_wall(discretizer, parts[k]);
      g_array_index(discretizer->nodes, NewNode, first).arc = before->arc;
      continue;
    }
    const Arc *arc = &g_array_index(discretizer->geometry.arcs, Arc, parts[k].arc);
    if (discretizer->geometry.kept && arc->first_node >= 0)
      copy_arc_nodes(discretizer, parts[k].arc);
    else
      discretize_arc(discretizer, parts[k]);
    if (arc->closed)
      return TRUE;
    if (before->arc >= 0)
      return FALSE;
    NewNode *contact = &g_array_index(discretizer->nodes, NewNode, first);
    contact->along = before->span.to;
    contact->x = path_point(before->span.path, before->span.to);
  }
  return TRUE;
}

HsRim *discretize_arcs(RimGeometry geometry, Sizes *sizes, int **arc_of_node) {
  g_autoptr(GPtrArray) loops = arcs_close(geometry.arcs, geometry.chamber, geometry.wet);
  g_autoptr(GArray) nodes = g_array_new(FALSE, FALSE, sizeof(NewNode));
  g_autofree int *counts = g_new(int, loops->len + 1);
  Discretizer discretizer = {.geometry = geometry, .sizes = sizes, .nodes = nodes};
  for (guint l = 0; l < loops->len; l++) {
    guint first = nodes->len;
    if (!discretize_loop(&discretizer, loops->pdata[l]) || nodes->len > MAX_RIM_NODES)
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
    const NewNode *node = &g_array_index(nodes, NewNode, i);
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

HsRim *discretize_again(const HsRim *rim, Sizes *sizes, const GapProfile *gap, GError **error) {
  g_autoptr(GArray) arcs = arcs_of_rim(rim);
  g_autofree gboolean *wet = rim_wet_walls(rim);
  g_autoptr(HsRim) new_rim = discretize_arcs(
      (RimGeometry){.arcs = arcs, .chamber = rim_chamber(rim), .wet = wet, .order = rim->order}, sizes, NULL);
  if (!new_rim || new_rim->n_loops != rim->n_loops || new_rim->n_air != rim->n_air) {
    hs_fail(error, HS_ERROR_FAILED, "the new rim does not lie on the walls as the old one does");
    return NULL;
  }
  return rim_match_volumes(new_rim, rim, gap, error) ? g_steal_pointer(&new_rim) : NULL;
}
