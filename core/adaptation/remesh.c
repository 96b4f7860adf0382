#include "adaptation/remesh.h"

#include "adaptation/indicators.h"
#include "adaptation/respace.h"
#include "adaptation/sizing.h"
#include "base/limits.h"
#include "element/cell.h"
#include "mesh/generate.h"
#include "mesh/parts.h"
#include "rim/rim.h"
#include "rim/shape.h"
#include "state/state.h"
#include "state/transfer.h"

#include <string.h>

/* The scheme's stability limit is kept at this many times a fixed step. */
static const double STABILITY_MARGIN = 2;

/* The least spacing that the remesher may ask for. A scheme's stable step goes as the cube of the spacing, and must
 * stay above a fixed step. */
static double least_spacing(const RemeshQuery *query, const TimeSection *time) {
  const HsRim *rim = state_rim(query->state);
  double stable = stepper_stable_step(query->stepper), least = LEAST_SPACING * hs_rim_radius(rim);
  if (stable == 0 || time_adapts_steps(time))
    return least;
  return fmax(least, rim_least_spacing(rim) * fmin(cbrt(STABILITY_MARGIN * time->step / stable), 1));
}

/* The remesher's input, and its answer. */
typedef struct {
  HsMeshReview review;
  HsRemesh action;
  double *spacing; /* by rim node: the wanted spacing */
} Decision;

static void decision_clear(Decision *decision) {
  g_free(decision->review.cell_sizes);
  g_free(decision->review.keeps_mesh);
  g_free(decision->spacing);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Decision, decision_clear)

static Decision ask_remesher(const Remeshing *remeshing, const RemeshQuery *query, const TimeSection *time,
                             const HsGoal *goal, gint64 step) {
  const Instance *remesher = remeshing->policy->remesher;
  const HsMesh *mesh = &query->state->mesh->view;
  Decision decision = {.review = {.state = query->state,
                                  .mesh = mesh,
                                  .fresh = &stepper_fresh_mesh(query->stepper)->view,
                                  .quality = query->state->quality,
                                  .fresh_quality = stepper_fresh_quality(query->stepper),
                                  .initial_spacing = remeshing->initial_spacing,
                                  .step = step,
                                  .goal = goal,
                                  .log = query->log,
                                  .keeps_mesh = g_new0(gboolean, mesh->n_drops)},
                       .spacing = g_new0(double, mesh->rim.n_nodes)};
  if (remeshing->policy->adapts) {
    decision.review.indicators = query->indicators;
    decision.review.cell_sizes = g_new0(double, mesh->n_cells);
    decision.review.least_spacing = least_spacing(query, time);
  }
  decision.action =
      ((const HsRemesherOps *)remesher->plugin->operations)->decide(remesher->self, &decision.review, decision.spacing);
  if (rim_is_in_chamber(&mesh->rim))
    memset(decision.review.keeps_mesh, 0, mesh->n_drops * sizeof(gboolean));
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
  g_autoptr(Sizes) sizes = wanted_cell_sizes(review);
  return mesh_generate_sized(rim, sizes, error);
}

/* Each retry multiplies the rim's spacing by this. */
static const double RETRY_REFINEMENT = 0.7;
enum { MOST_RETRIES = 3 };

/* A rim that is too coarse for a sharp feature cannot be meshed. With an adaptive remesher, such a rim is refined and
 * tried again. */
static Mesh *make_mesh(const HsMeshReview *review, const HsRim *old, const InitialDomain *initial, double *spacing,
                       GError **error) {
  for (int tries_left = spacing && review->cell_sizes ? MOST_RETRIES : 0;; tries_left--) {
    g_autoptr(HsRim) rim = respace_rim(review, old, initial, spacing, tries_left ? NULL : error);
    Mesh *mesh = rim ? fill_rim(review, rim, tries_left ? NULL : error) : NULL;
    if (mesh || !tries_left)
      return mesh;
    for (int i = 0; i < old->n_nodes; i++)
      spacing[i] *= RETRY_REFINEMENT;
  }
}

/* A mesh in which only the drops that the remesher does not keep are new. Returns NULL if it keeps all or none, or if
 * the new drops cannot be made, or do not fit between the others. */
static Mesh *renew_some_drops(const HsMeshReview *review, const double *spacing) {
  int n_kept = 0;
  for (int d = 0; d < review->mesh->n_drops; d++)
    n_kept += review->keeps_mesh[d] != FALSE;
  if (n_kept == 0 || n_kept == review->mesh->n_drops)
    return NULL;
  g_autofree int *nodes = NULL;
  g_autoptr(HsRim) rim = mesh_rim_of_others(review->mesh, review->keeps_mesh, &nodes);
  g_autofree double *own_spacing = spacing ? g_new0(double, rim->n_nodes) : NULL;
  for (int i = 0; spacing && i < rim->n_nodes; i++)
    own_spacing[i] = spacing[nodes[i]];
  g_autoptr(Mesh) others = make_mesh(review, rim, NULL, own_spacing, NULL);
  g_autoptr(Mesh) mesh = others ? mesh_replace_others(review->state->mesh, review->keeps_mesh, others, NULL) : NULL;
  return mesh && respace_check_crossing(&mesh->view.rim, NULL) ? g_steal_pointer(&mesh) : NULL;
}

static HsState *remesh(const HsMeshReview *review, double *spacing, GError **error) {
  Mesh *mesh = renew_some_drops(review, spacing);
  if (!mesh)
    mesh = make_mesh(review, &review->mesh->rim, NULL, spacing, error);
  return mesh ? state_transfer(review->state, mesh, error) : NULL;
}

/* The largest ratio of a spacing or a cell's size to the one that is wanted, in all the drops or in some. */
static double size_ratio_of(const Decision *decision, const gboolean *among) {
  const HsMeshReview *review = &decision->review;
  const HsMesh *mesh = review->mesh;
  double size_ratio = 1;
  for (int i = 0; i < mesh->rim.n_nodes; i++)
    if (decision->spacing[i] > 0 && (!among || among[mesh->drop[i]]))
      size_ratio = fmax(size_ratio, hs_rim_resolution(&mesh->rim, i) / decision->spacing[i]);
  for (int c = 0; c < mesh->n_cells; c++)
    if (review->cell_sizes[c] > 0 && (!among || among[mesh->drop[hs_mesh_cell(mesh, c)[0]]]))
      size_ratio = fmax(size_ratio, review->indicators->cell_size[c] / review->cell_sizes[c]);
  return size_ratio;
}

/* The size ratio may grow by this factor in one step. */
static const double MOST_SIZE_RATIO_GROWTH = 1.25;
/* The size ratio that a new mesh is assumed to have. Only growth beyond it counts. */
static const double NEW_MESH_SIZE_RATIO = 1.25;
/* The ratio scatters from element to element, so its largest value rises by this for each doubling of the drops. */
static const double SCATTER_PER_DOUBLING = 0.07;
/* The narrowest neck may lose this fraction of its width in one step. */
static const double MOST_NECK_THINNING = 0.3;
/* At a high order, the narrowest air gap may lose this fraction. Contact is sought between the chords of the nodes, and
 * two long edges could overlap unseen if the mesh had no time to shorten them. */
static const double MOST_GAP_CLOSING = 0.6;
/* The limits on the size ratio and on those widths leave the next step at least this fraction of the last. */
static const double LEAST_STEP_RATIO = 0.3;
/* Two size ratios that differ by less than this count as equal. */
static const double SAME_SIZE_RATIO = 0.01;
/* After this many remeshes in a row, with ever shorter steps between them, it is not the steps that wear the mesh. */
enum { FUTILE_REMESHES = 6 };
/* A step aims to leave an air gap no narrower than this fraction of the width at which it counts as closed. */
static const double CLOSED_GAP_AIM = 0.9;

/* How many steps like the last it takes a narrowing to lose a fraction of its width. */
static double steps_to_lose(double fraction, double width, double last_width) {
  return width < last_width ? fraction * width / (last_width - width) : INFINITY;
}

/* A step of high order can be so long that the mesh stops resolving the solution within it. The next step is therefore
 * limited by how far the size ratio would grow, and the narrowest neck or gap would close, at their last rates. */
static void limit_next_step(Remeshing *remeshing, const Decision *decision, Controller *controller) {
  int node = 0;
  double when_new = NEW_MESH_SIZE_RATIO + SCATTER_PER_DOUBLING * log2(decision->review.mesh->n_drops);
  double size_ratio = size_ratio_of(decision, NULL), growth = size_ratio / fmax(remeshing->size_ratio, when_new);
  /* A size ratio that a remesh has failed to reduce is not growing. */
  if (fabs(size_ratio - remeshing->remeshed_size_ratio) < SAME_SIZE_RATIO || remeshing->in_a_row >= FUTILE_REMESHES)
    growth = 1;
  remeshing->in_a_row = decision->action == HS_REMESH_NOTHING ? 0 : remeshing->in_a_row + 1;
  remeshing->remeshed_size_ratio = decision->action == HS_REMESH_NOTHING ? 0 : size_ratio;
  const HsRim *rim = &decision->review.mesh->rim;
  const HsIndicators *indicators = decision->review.indicators;
  double neck = narrowest_of(rim, indicators->neck, &node),
         gap = is_high_order(rim->order) ? narrowest_of(rim, indicators->gap, &node) : INFINITY;
  double closed = decision->review.state->model->topology.closed_gap * hs_rim_radius(rim);
  double closing = gap > closed ? fmin(MOST_GAP_CLOSING, 1 - CLOSED_GAP_AIM * closed / gap) : MOST_GAP_CLOSING;
  double steps = fmin(growth > 1 ? log(MOST_SIZE_RATIO_GROWTH) / log(growth) : INFINITY,
                      fmin(steps_to_lose(MOST_NECK_THINNING, neck, remeshing->neck_width),
                           steps_to_lose(closing, gap, remeshing->gap_width)));
  controller->mesh_step = isfinite(steps) ? controller->counts.last_step * fmax(steps, LEAST_STEP_RATIO) : 0;
  remeshing->size_ratio =
      decision->action == HS_REMESH_NOTHING ? size_ratio : size_ratio_of(decision, decision->review.keeps_mesh);
  remeshing->neck_width = isfinite(neck) ? neck : 0;
  remeshing->gap_width = isfinite(gap) ? gap : 0;
}

/* If a new rim cannot be made, the interior alone is remeshed, provided that the cells have worn below this quality. */
static const double FALLBACK_QUALITY = 0.5;

HsState *remesh_if_due(Remeshing *remeshing, const RemeshQuery *query, Controller *controller) {
  if (remeshing->policy->adapts && !query->indicators)
    return NULL;
  const HsGoal goal = policy_tightened_goal(
      remeshing->policy, query->state->mesh->view.order,
      fmax(scales_tightening(&controller->scales, controller->method->refinement), query->sensitivity));
  g_auto(Decision) decision =
      ask_remesher(remeshing, query, controller->method->time, &goal, controller->counts.accepted);
  if (remeshing->policy->adapts)
    limit_next_step(remeshing, &decision, controller);
  if (decision.action == HS_REMESH_NOTHING)
    return NULL;
  g_autoptr(GError) cause = NULL;
  HsState *remeshed = remesh(&decision.review, decision.action == HS_REMESH_RIM ? decision.spacing : NULL, &cause);
  if (!remeshed && decision.action == HS_REMESH_RIM && hs_review_is_worn(&decision.review, FALLBACK_QUALITY))
    remeshed = remesh(&decision.review, NULL, NULL);
  if (cause)
    hs_warn(query->log, "remesh", "at t = %.6g a remesh was put off, because %s", query->state->time, cause->message);
  return remeshed;
}

HsState *remesh_first(const MeshPolicy *policy, const RemeshQuery *query, const TimeSection *time,
                      const InitialDomain *initial, GError **error) {
  g_auto(Decision) decision = ask_remesher(&(Remeshing){.policy = policy}, query, time, &policy->goal, 0);
  if (decision.action == HS_REMESH_NOTHING)
    return NULL;
  Mesh *mesh = make_mesh(&decision.review, &decision.review.mesh->rim, initial,
                         decision.action == HS_REMESH_RIM ? decision.spacing : NULL, error);
  HsState *state = mesh ? state_start(query->state->model, mesh, error) : NULL;
  if (!state && !*error)
    hs_fail(error, HS_ERROR_FAILED, "a coupling failed");
  return state;
}

Remeshing remeshing_new(const MeshPolicy *policy, const HsState *state) {
  return (Remeshing){.policy = policy, .initial_spacing = rim_mean_spacing(state_rim(state))};
}

void remeshing_archive(Remeshing *remeshing, Archive *archive) {
  archive_integer(archive, "remeshes", &remeshing->count, REQUIRED_KEY);
  archive_integer(archive, "remeshes_in_a_row", &remeshing->in_a_row, OPTIONAL_KEY);
  archive_real(archive, "initial_spacing", &remeshing->initial_spacing, REQUIRED_KEY);
  archive_real(archive, "surveyed_neck", &remeshing->neck_width, OPTIONAL_KEY);
  archive_real(archive, "surveyed_gap", &remeshing->gap_width, OPTIONAL_KEY);
  archive_real(archive, "shortfall", &remeshing->size_ratio, OPTIONAL_KEY);
  archive_real(archive, "remeshed_shortfall", &remeshing->remeshed_size_ratio, OPTIONAL_KEY);
}

void remeshing_restart(Remeshing *remeshing) {
  remeshing->neck_width = remeshing->gap_width = remeshing->size_ratio = 0;
}

/* Cells scatter about the size that they were made for, so using each one's actual size as a bound would refine the
 * mesh. The sizes are multiplied by this to make up for that. */
static const double CELL_SIZE_SCATTER = 1.15;

Mesh *remesh_after_surgery(const MeshPolicy *policy, const HsState *state, const HsRim *rim, GError **error) {
  const HsMesh *old = &state->mesh->view;
  if (!policy->adapts)
    return mesh_generate(rim, policy->goal.grading, error);
  g_autofree double *lengths = g_new(double, old->n_cells);
  hs_cell_sizes(old, lengths);
  double largest = 0;
  for (int c = 0; c < old->n_cells; c++)
    largest = MAX(largest, lengths[c]);
  g_autoptr(Sizes) sizes = sizes_new(largest, size_growth(old->order));
  for (int c = 0; c < old->n_cells; c++)
    sizes_add(
        sizes,
        (SizeSource){.place = cell_centre(old, c), .radius = lengths[c] / 2, .size = CELL_SIZE_SCATTER * lengths[c]});
  return mesh_generate_sized(rim, sizes, error);
}
