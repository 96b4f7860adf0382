/* The rim's spacing follows its shape. With h the initial spacing, a node wants
 *
 *   min(h, h / (bend_radius |kappa|), width / neck_nodes),     but at least finest h,
 *
 * smoothed so that neighbouring edges differ little. The number of nodes follows from that. */
#include <heleshaw/remesher.h>

typedef struct {
  double bend_radius, neck_nodes, finest, threshold;
} Curvature;

/* The most that the spacing changes for each unit of arc length. */
static const double GRADIENT = 0.1;
/* A small loop keeps at least this many nodes, whatever `finest` says. */
enum { LOOP_NODES = 24 };

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Curvature *self = data;
  if (isnan(self->bend_radius))
    self->bend_radius = hs_setup_radius(setup) / 3;
  return TRUE;
}

/* Over two spacings on either side, so that a ripple from node to node does not count as a bend. */
static double curvature_at(const HsRim *rim, int i) {
  int before = rim->previous[i], after = rim->next[i];
  double turn = hs_rim_turn(rim, i) + (hs_rim_turn(rim, before) + hs_rim_turn(rim, after)) / 2;
  return fabs(turn) / (hs_rim_spacing(rim, before) + hs_rim_spacing(rim, i));
}

static void wanted_spacing(const Curvature *self, const HsRim *rim, double h, double *spacing) {
  g_autofree double *widths = g_new(double, rim->n_nodes), *lengths = g_new0(double, rim->n_loops);
  hs_rim_widths(rim, self->neck_nodes * h, widths);
  for (int i = 0; i < rim->n_nodes; i++)
    lengths[rim->loop[i]] += hs_rim_spacing(rim, i);
  for (int i = 0; i < rim->n_nodes; i++) {
    double wanted = fmin(h / fmax(1, self->bend_radius * curvature_at(rim, i)), widths[i] / self->neck_nodes);
    spacing[i] = fmin(fmax(wanted, self->finest * h), lengths[rim->loop[i]] / LOOP_NODES);
  }
  hs_rim_limit_slope(rim, GRADIENT, spacing);
}

static HsRemesh decide(gpointer data, const HsMeshReview *review, double *spacing) {
  const Curvature *self = data;
  const HsRim *rim = &review->mesh->rim;
  wanted_spacing(self, rim, review->initial_spacing, spacing);
  double coarsest = 0, finest = INFINITY, change = 1;
  for (int i = 0; i < rim->n_nodes; i++) {
    if (rim->kind[i] != HS_RIM_FREE)
      continue;
    double ratio = 2 * hs_rim_spacing(rim, i) / (spacing[i] + spacing[rim->next[i]]);
    double stretch = hs_rim_spacing(rim, i) / hs_rim_spacing(&review->fresh->rim, i);
    coarsest = fmax(coarsest, ratio);
    finest = fmin(finest, ratio);
    change = fmax(change, fmax(stretch, 1 / stretch));
  }
  /* Corners can force a short edge, so one counts against the rim only once the rim has changed. */
  if (coarsest > 1.6 || (finest < 0.35 && change > 1.2))
    return HS_REMESH_RIM;
  if (!hs_review_is_worn(review, self->threshold))
    return HS_REMESH_NOTHING;
  return coarsest < 1.2 && finest > 0.7 ? HS_REMESH_INTERIOR : HS_REMESH_RIM;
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
          .size = sizeof(Curvature), .parameters = parameters, .init = init);
