/* The spacing of the rim's nodes follows its curvature kappa and the local width of the fluid. With h the initial
 * spacing, the target spacing at a node is
 *
 *   max(min(h, h / (bend_radius |kappa|), width / neck_nodes), finest h)
 *
 * The target is then lowered where needed, so that neighbouring edges differ little in length. The number of nodes
 * follows from the target spacing. */
#include <heleshaw/remesher.h>

typedef struct {
  double bend_radius, neck_nodes, finest, threshold;
} Curvature;

/* The most that the spacing changes for each unit of arc length. */
static const double MAX_SPACING_SLOPE = 0.1;
/* A small loop keeps at least this many nodes, whatever `finest` says. */
enum { MIN_LOOP_NODES = 24 };
/* The fluid's equivalent radius over the default `bend_radius`. */
static const double DEFAULT_BEND_RATIO = 3;

/* Bounds on the ratio of a spacing to its target. Outside them, the rim gets new nodes whatever the cells' quality. */
static const double MIN_SPACING_RATIO = 0.35, MAX_SPACING_RATIO = 1.6;
/* A corner can force a short edge on a new rim. So the lower bound applies only once some spacing has grown or shrunk
 * by this factor since the mesh was made. */
static const double SIGNIFICANT_STRETCH = 1.2;
/* Tighter bounds on the same ratio. Within them, a mesh of poor cells is replaced without changing the rim's nodes. */
static const double MIN_RATIO_TO_KEEP_RIM = 0.7, MAX_RATIO_TO_KEEP_RIM = 1.2;

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Curvature *self = data;
  if (isnan(self->bend_radius))
    self->bend_radius = hs_setup_radius(setup) / DEFAULT_BEND_RATIO;
  return TRUE;
}

/* The magnitude of the curvature, from the turning angles at the node and its two neighbours. Their weights of 1/2, 1
 * and 1/2 cancel a sawtooth, which would otherwise count as a bend. */
static double curvature_at(const HsRim *rim, int i) {
  int before = rim->previous[i], after = rim->next[i];
  double turn = hs_rim_turn(rim, i) + (hs_rim_turn(rim, before) + hs_rim_turn(rim, after)) / 2;
  return fabs(turn) / (hs_rim_spacing(rim, before) + hs_rim_spacing(rim, i));
}

static void target_spacing(const Curvature *self, const HsRim *rim, double h, double *spacing) {
  g_autofree double *widths = g_new(double, rim->n_nodes), *lengths = g_new0(double, rim->n_loops);
  /* Cells fit a neck or a small loop by the length of their edges, which above order 2 have more nodes. */
  double crowding = MAX(rim->order, 2) / 2.0;
  hs_rim_widths(rim, self->neck_nodes * crowding * h, widths);
  for (int i = 0; i < rim->n_nodes; i++)
    lengths[rim->loop[i]] += hs_rim_spacing(rim, i);
  for (int i = 0; i < rim->n_nodes; i++) {
    double target =
        fmin(h / fmax(1, self->bend_radius * curvature_at(rim, i)), widths[i] / (self->neck_nodes * crowding));
    spacing[i] = fmin(fmax(target, self->finest * h), lengths[rim->loop[i]] / (MIN_LOOP_NODES * crowding));
  }
  hs_rim_limit_slope(rim, MAX_SPACING_SLOPE, spacing);
}

static HsRemesh decide(gpointer data, const HsMeshReview *review, double *spacing) {
  const Curvature *self = data;
  const HsRim *rim = &review->mesh->rim;
  target_spacing(self, rim, review->initial_spacing, spacing);
  double max_ratio = 0, min_ratio = INFINITY, max_stretch = 1;
  for (int i = 0; i < rim->n_nodes; i++) {
    if (rim->kind[i] != HS_RIM_FREE)
      continue;
    double ratio = 2 * hs_rim_resolution(rim, i) / (spacing[i] + spacing[rim->next[i]]);
    double stretch = hs_rim_resolution(rim, i) / hs_rim_resolution(&review->fresh->rim, i);
    max_ratio = fmax(max_ratio, ratio);
    min_ratio = fmin(min_ratio, ratio);
    max_stretch = fmax(max_stretch, fmax(stretch, 1 / stretch));
  }
  if (max_ratio > MAX_SPACING_RATIO || (min_ratio < MIN_SPACING_RATIO && max_stretch > SIGNIFICANT_STRETCH))
    return HS_REMESH_RIM;
  if (!hs_review_is_worn(review, self->threshold))
    return HS_REMESH_NOTHING;
  return max_ratio < MAX_RATIO_TO_KEEP_RIM && min_ratio > MIN_RATIO_TO_KEEP_RIM ? HS_REMESH_INTERIOR : HS_REMESH_RIM;
}

static const HsParam parameters[] = {
    HS_PARAM(Curvature, bend_radius, REAL, "bends tighter than this radius are refined in proportion",
             .derived = "R / 3, for the equivalent radius R", .range = "(0, inf)"),
    HS_PARAM(Curvature, neck_nodes, REAL, "node spacings across a neck", .fallback = "2", .range = "[0.5, 32]"),
    HS_PARAM(Curvature, finest, REAL, "the least spacing, over the initial one", .fallback = "0.1",
             .range = "[0.001, 1]"),
    HS_PARAM(Curvature, threshold, REAL, "remesh when the worst cell's quality is below this; 1 is equilateral",
             .fallback = "0.4", .range = "(0, 1)"),
    {0},
};

static const HsRemesherOps operations = {.decide = decide};

HS_PLUGIN(HS_REMESHER, "curvature", operations, .summary = "refines bends and necks, and adds nodes as the rim grows",
          .size = sizeof(Curvature), .parameters = parameters, .init = init, .orders = HS_ALL_ORDERS);
