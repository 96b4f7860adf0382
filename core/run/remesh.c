#include "run/remesh.h"

#include "base/bounds.h"
#include "base/log.h"
#include "mesh/spline.h"
#include "state/review.h"
#include "state/survey.h"
#include "state/transfer.h"

static gboolean check_spacing(const HsRim *rim, const double *spacing, GError **error) {
  double n_nodes = 0;
  for (int i = 0; i < rim->n_nodes; i++)
    n_nodes += spacing[i] > 0 && isfinite(spacing[i]) ? hs_rim_spacing(rim, i) / spacing[i] : INFINITY;
  return n_nodes <= MAX_RIM_NODES ||
         hs_fail(error, HS_ERROR_FAILED, "the remesher's spacing is not positive, or asks for over %d rim nodes",
                 MAX_RIM_NODES);
}

static gboolean check_crossing(const HsRim *rim, GError **error) {
  Clearance clearance = rim_clearance(rim, 0);
  return !clearance.crosses || hs_fail(error, HS_ERROR_FAILED, "the new rim would cross itself at (%.6g, %.6g)",
                                       clearance.crossing.x, clearance.crossing.y);
}

/* New nodes on a spline through the old ones, with each loop's area unchanged. */
static HsRim *respace(const HsRim *rim, const double *spacing, GError **error) {
  g_autoptr(GPtrArray) splines = splines_through(rim, COMPUTED_CORNER);
  double n_edges = round(splines_count(splines, spacing) / rim->order);
  int n_nodes = MAX((int)n_edges * rim->order, MIN(LOOP_NODES * rim->n_loops, rim->n_nodes));
  g_autoptr(HsRim) respaced = splines_sample(splines, rim->order, n_nodes, spacing);
  g_autofree double *areas = rim_loop_areas(rim);
  if (!hs_rim_restore_areas(respaced, rim_positions(respaced), areas, error))
    return NULL;
  return check_crossing(respaced, error) ? g_steal_pointer(&respaced) : NULL;
}

/* The nodes on walls have slid, so they are laid again even where the free rim keeps its spacing. */
static HsRim *lay_in_chamber(const HsMeshReview *review, const double *wanted, GError **error) {
  const HsRim *rim = &review->mesh->rim;
  g_autofree double *spacing = g_new(double, rim->n_nodes);
  double longest = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    spacing[i] = wanted ? wanted[i] : hs_rim_spacing(rim, rim->kind[i] == HS_RIM_FREE ? i : rim->previous[i]);
    longest = fmax(longest, rim->order * spacing[i]);
    spacing[i] = hs_rim_is_free(rim, i) || (wanted && review->cell_sizes) ? spacing[i] : INFINITY;
  }
  if (!review->cell_sizes && rim_free_nodes(rim) > 0)
    longest = fmax(review->goal->grading, 1.1) * rim->order * rim_mean_spacing(rim);
  g_autoptr(Sizes) sizes = lay_sizes(rim, spacing, longest);
  g_autoptr(HsRim) laid =
      review->step == 0 ? lay_arcs(study_layout(review->state->study), sizes, NULL) : lay_again(rim, sizes, error);
  if (!laid && review->step == 0)
    hs_fail(error, HS_ERROR_FAILED, "the rim would pass the limit of %d nodes", MAX_RIM_NODES);
  return laid && check_crossing(laid, error) ? g_steal_pointer(&laid) : NULL;
}

/* A scheme's stable step goes as the cube of the spacing, and a fixed step keeps to half of it. */
static double least_spacing(const HsRun *run) {
  const HsRim *rim = state_rim(run->state);
  double stable = stepper_stable_step(run->stepper), least = LEAST_SPACING * hs_rim_radius(rim);
  if (stable == 0 || study_adapts_steps(run->study))
    return least;
  return fmax(least, rim_least_spacing(rim) * fmin(cbrt(2 * run->study->settings.time.step / stable), 1));
}

typedef struct {
  HsMeshReview review;
  HsRemesh what;
  double *spacing;
} Decision;

static void decision_clear(Decision *decision) {
  g_free(decision->review.cell_sizes);
  g_free(decision->spacing);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Decision, decision_clear)

static Decision ask_remesher(const HsRun *run, const HsIndicators *indicators, HsLog *log) {
  const Instance *remesher = run->study->settings.remesh;
  const HsMesh *mesh = &run->state->mesh->view;
  Decision decision = {.review = {.state = run->state,
                                  .mesh = mesh,
                                  .fresh = &run->fresh->view,
                                  .quality = run->state->quality,
                                  .fresh_quality = run->fresh_quality,
                                  .initial_spacing = run->ledger->initial_spacing,
                                  .step = run->ledger->steps,
                                  .goal = &run->study->goal,
                                  .log = log},
                       .spacing = g_new0(double, mesh->rim.n_nodes)};
  if (study_adapts_mesh(run->study)) {
    decision.review.indicators = indicators;
    decision.review.cell_sizes = g_new0(double, mesh->n_cells);
    decision.review.least_spacing = least_spacing(run);
  }
  decision.what =
      ((const HsRemesherOps *)remesher->plugin->operations)->decide(remesher->self, &decision.review, decision.spacing);
  return decision;
}

static Mesh *fill_rim(const HsMeshReview *review, const HsRim *rim, GError **error) {
  if (!review->cell_sizes)
    return mesh_generate(rim, review->goal->grading, error);
  double n_cells = 0;
  for (int c = 0; c < review->mesh->n_cells; c++)
    n_cells += review->cell_sizes[c] > 0 ? pow(review->indicators->cell_size[c] / review->cell_sizes[c], 2) : INFINITY;
  if (!(n_cells * rim->order * rim->order / 2 <= MAX_NODES)) {
    hs_fail(error, HS_ERROR_FAILED, "the remesher's cell sizes are not positive, or ask for over %d nodes", MAX_NODES);
    return NULL;
  }
  g_autoptr(Sizes) sizes = review_sizes(review);
  return mesh_generate_sized(rim, sizes, error);
}

/* A rim with the wanted spacing: on the outline for the first mesh, and later through the present nodes. */
static HsRim *lay_rim(const HsMeshReview *review, const double *spacing, GError **error) {
  const HsRim *rim = &review->mesh->rim;
  if (spacing && !check_spacing(rim, spacing, error))
    return NULL;
  if (rim->walls)
    return lay_in_chamber(review, spacing, error);
  if (!spacing)
    return rim_copy(rim);
  return review->step == 0 ? outline_spaced_rim(review->state->study->outline, rim, spacing)
                           : respace(rim, spacing, error);
}

/* A rim that is too coarse for a sharp feature cannot be filled, so an adaptive one is tried again finer. */
static Mesh *make_mesh(const HsMeshReview *review, double *spacing, GError **error) {
  const double finer = 0.7;
  for (int tries_left = spacing && review->cell_sizes ? 3 : 0;; tries_left--) {
    g_autoptr(HsRim) rim = lay_rim(review, spacing, tries_left ? NULL : error);
    Mesh *mesh = rim ? fill_rim(review, rim, tries_left ? NULL : error) : NULL;
    if (mesh || !tries_left)
      return mesh;
    for (int i = 0; i < review->mesh->rim.n_nodes; i++)
      spacing[i] *= finer;
  }
}

static HsState *remesh(const HsMeshReview *review, double *spacing, GError **error) {
  Mesh *mesh = make_mesh(review, spacing, error);
  return mesh ? state_transfer(review->state, mesh, error) : NULL;
}

/* The largest ratio of a spacing or a cell's size to the one that is wanted. */
static double shortfall_of(const Decision *decision) {
  const HsMeshReview *review = &decision->review;
  double shortfall = 1;
  for (int i = 0; i < review->mesh->rim.n_nodes; i++)
    shortfall =
        fmax(shortfall, decision->spacing[i] > 0 ? hs_rim_spacing(&review->mesh->rim, i) / decision->spacing[i] : 1);
  for (int c = 0; c < review->mesh->n_cells; c++)
    shortfall =
        fmax(shortfall, review->cell_sizes[c] > 0 ? review->indicators->cell_size[c] / review->cell_sizes[c] : 1);
  return shortfall;
}

/* A step of high order can be so long that the solution outgrows the mesh within it. The next step is therefore held
 * to the time in which, at their last rates, the shortfall grows modestly and the narrowest neck loses part of its
 * width. */
static void pace_steps(Ledger *ledger, const Decision *decision) {
  const double modest_growth = 1.25, when_fresh = 1.25, part_of_neck = 0.3, most_shortening = 0.3;
  int node = 0;
  double shortfall = shortfall_of(decision), growth = shortfall / fmax(ledger->shortfall, when_fresh);
  /* A shortfall that a remesh has left as it was is not growing. */
  if (fabs(shortfall - ledger->remeshed_shortfall) < 0.01)
    growth = 1;
  ledger->remeshed_shortfall = decision->what == HS_REMESH_NOTHING ? 0 : shortfall;
  double neck = survey_narrowest_neck(&decision->review.mesh->rim, decision->review.indicators, &node);
  double steps = fmin(growth > 1 ? log(modest_growth) / log(growth) : INFINITY,
                      neck < ledger->surveyed_neck ? part_of_neck * neck / (ledger->surveyed_neck - neck) : INFINITY);
  ledger->controller.mesh_step = isfinite(steps) ? ledger->last_step * fmax(steps, most_shortening) : 0;
  ledger->shortfall = decision->what == HS_REMESH_NOTHING ? shortfall : 0;
  ledger->surveyed_neck = isfinite(neck) ? neck : 0;
}

HsState *remesh_if_due(const HsRun *run, const HsIndicators *indicators) {
  if (study_adapts_mesh(run->study) && !indicators)
    return NULL;
  g_auto(Decision) decision = ask_remesher(run, indicators, run->log);
  if (study_adapts_mesh(run->study))
    pace_steps(run->ledger, &decision);
  if (decision.what == HS_REMESH_NOTHING)
    return NULL;
  g_autoptr(GError) cause = NULL;
  HsState *remeshed = remesh(&decision.review, decision.what == HS_REMESH_RIM ? decision.spacing : NULL, &cause);
  if (!remeshed && decision.what == HS_REMESH_RIM && hs_review_is_worn(&decision.review, 0.5))
    remeshed = remesh(&decision.review, NULL, NULL);
  if (cause)
    hs_warn(run->log, "remesh", "at t = %.6g a remesh was put off, because %s", run->state->time, cause->message);
  return remeshed;
}

HsState *remesh_first(const HsRun *run, const HsIndicators *indicators, HsLog *log) {
  g_auto(Decision) decision = ask_remesher(run, indicators, log);
  if (decision.what == HS_REMESH_NOTHING)
    return NULL;
  g_autoptr(GError) cause = NULL;
  Mesh *mesh = make_mesh(&decision.review, decision.what == HS_REMESH_RIM ? decision.spacing : NULL, &cause);
  HsState *state = mesh ? state_start(run->study, mesh, &cause) : NULL;
  if (!state)
    hs_warn(run->log, "remesh", "the first mesh could not be adapted any further, because %s",
            cause ? cause->message : "a coupling failed");
  return state;
}
