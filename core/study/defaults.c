#include "study/defaults.h"

#include "base/limits.h"
#include "outline/outline.h"
#include "outline/resolution.h"
#include "rim/rim.h"
#include "rim/sampling.h"
#include "rim/wall_sizes.h"
#include "study/order.h"
#include "study/study.h"

#include <heleshaw/scheme.h>
#include <string.h>

/* The defaults that depend on the order of element. */
typedef struct {
  double
      field_accuracy; /* patterns in the bulk cost far more nodes than the rim does, so this is looser than the rim's */
  double grading;     /* without walls */
  double usual_accuracy; /* the accuracy at which the next two members hold */
  int usual_nodes;       /* on the rim of a disc */
  double wall_turn;      /* the largest angle, in radians, by which an edge on a wall turns */
} OrderDefaults;

static const OrderDefaults BY_ORDER[] = {
    [1] = {.field_accuracy = 3e-2, .grading = 1, .usual_accuracy = 1e-3, .usual_nodes = 128, .wall_turn = 0.12},
    [2] = {.field_accuracy = 2e-2, .grading = 3, .usual_accuracy = 1e-5, .usual_nodes = 128, .wall_turn = 0.3},
    [4] = {.field_accuracy = 1e-3, .grading = 1.5, .usual_accuracy = 1e-5, .usual_nodes = 64, .wall_turn = 0.4},
    [6] = {.field_accuracy = 1e-3, .grading = 1.5, .usual_accuracy = 1e-7, .usual_nodes = 96, .wall_turn = 0.4},
    [8] = {.field_accuracy = 1e-3, .grading = 1.5, .usual_accuracy = 1e-9, .usual_nodes = 128, .wall_turn = 0.4},
};

/* The accuracy of an adaptive mesh of linear elements, if the study gives none. */
static const double DEFAULT_LINEAR_ACCURACY = 1e-3;
/* At a high order, a disc has at least this many edges at any accuracy. */
enum { FEWEST_USUAL_EDGES = 12 };
/* The default time.tolerance of a study that gives no accuracy. */
static const double DEFAULT_TOLERANCE = 1e-5;
/* The default mesh.grading between walls sets no limit in practice, so that a far wall costs nodes as the logarithm of
 * its distance. */
static const double GRADING_BETWEEN_WALLS = 1e6;
/* The rim nodes for each wave of the initial outline, at the usual accuracy. */
enum { NODES_FOR_A_WAVE = 12 };
/* The most rim nodes that those waves can ask for. */
enum { MOST_FOR_WAVES = 512 };
/* The most nodes that the accuracy can ask of an evenly spaced rim. */
enum { MOST_EVEN_NODES = 1024 };
/* The default mesh.max_nodes is the larger of the first, and of the second for each loop. */
enum { LEAST_DEFAULT_CEILING = 50000, CEILING_FOR_A_LOOP = 1000 };
enum { DEFAULT_FRAMES = 50 };
enum { DEFAULT_EIGENVALUES = 8 };

/* A study with an analysis divides the default accuracy of fields by this. */
enum { ANALYSIS_TIGHTENING = 10 };

static void derive_accuracy(HsStudy *study) {
  Settings *settings = &study->settings;
  int order = settings->mesh.order;
  if (isnan(settings->field_accuracy))
    settings->field_accuracy = settings->accuracy;
  if (study->mesh_policy.adapts && isnan(settings->accuracy))
    settings->accuracy = order == 1 ? DEFAULT_LINEAR_ACCURACY : DEFAULT_ACCURACY;
  if (study->mesh_policy.adapts && isnan(settings->field_accuracy))
    settings->field_accuracy = BY_ORDER[order].field_accuracy / (study_has_analysis(study) ? ANALYSIS_TIGHTENING : 1);
  if (!settings->mesh.max_nodes)
    settings->mesh.max_nodes = MAX(LEAST_DEFAULT_CEILING, CEILING_FOR_A_LOOP * (int)study->domain.outline->loops->len);
  if (isnan(settings->mesh.grading))
    settings->mesh.grading = domain_has_walls(&study->domain) ? GRADING_BETWEEN_WALLS : BY_ORDER[order].grading;
}

static void derive_goal(HsStudy *study) {
  const Settings *settings = &study->settings;
  int order = settings->mesh.order;
  double accuracy = refined_accuracy(settings, study->method.accuracy = settings->accuracy);
  study->method.field_accuracy = settings->field_accuracy;
  study->mesh_policy.goal = (HsGoal){.accuracy = accuracy,
                                     .field_accuracy = refined_accuracy(settings, settings->field_accuracy),
                                     .coarseness = pow(accuracy / BY_ORDER[order].usual_accuracy, 1.0 / (order + 1)),
                                     .grading = settings->mesh.grading,
                                     .max_nodes = settings->mesh.max_nodes,
                                     .first_frame = fmin(settings->output.every, settings->time.end),
                                     .opening = fmin(settings->output.every, settings->time.end / DEFAULT_FRAMES),
                                     .capillarity = study->model.mobility * settings->physics.surface_tension};
  if (isnan(settings->accuracy))
    return;
  /* Ripples too small for any indicator to notice still get their nodes, so that their rates come out right. */
  int for_waves = NODES_FOR_A_WAVE * outline_count_waves(study->domain.outline);
  int usual = (int)(CLAMP(for_waves, BY_ORDER[order].usual_nodes, MOST_FOR_WAVES) / study->mesh_policy.goal.coarseness);
  study->mesh_policy.goal.usual_nodes = is_high_order(order) ? MAX(usual, FEWEST_USUAL_EDGES * order) : usual;
}

/* The number of nodes with which an evenly spaced rim meets the accuracy. No number resolves a corner, so it is
 * capped. */
static int even_nodes_for_accuracy(const HsStudy *study, int suggested) {
  int order = study->settings.mesh.order;
  g_autoptr(HsRim) rim = splines_sample(study->domain.outline->splines, order, suggested, NULL);
  g_autofree double *errors = g_new(double, rim->n_nodes);
  hs_rim_error(rim, errors);
  double worst = 0;
  for (int i = 0; i < rim->n_nodes; i++)
    worst = fmax(worst, errors[i] / hs_rim_radius(rim));
  double needed = fmax(suggested * pow(worst / study->mesh_policy.goal.accuracy, 1.0 / (order + 1)),
                       study->mesh_policy.goal.usual_nodes * rim->n_loops);
  return round_up_to_edges(order, fmin(needed, fmax(MOST_EVEN_NODES, suggested)));
}

/* The most that a loose accuracy lengthens the edges of a first rim. */
static const double MOST_FIRST_COARSENING = 2;

/* A first rim of high order that will be adapted only shows the remesher what is needed. At a loose accuracy it would
 * be so much finer than the result that it would cost as much as several steps. */
static double first_rim_coarsening(const HsStudy *study) {
  return study->settings.mesh.first == FIRST_ADAPTED && is_high_order(study->settings.mesh.order)
             ? fmin(fmax(study->mesh_policy.goal.coarseness, 1), MOST_FIRST_COARSENING)
             : 1;
}

/* The fewest nodes that the free rim gets by default in a chamber. */
enum { LEAST_NODES_IN_CHAMBER = 64 };

static void derive_nodes(HsStudy *study) {
  MeshSection *mesh = &study->settings.mesh;
  gboolean is_imported = domain_imported_nodes(&study->domain) > 0;
  if (!configuration_gives(&study->config, "mesh", "first"))
    mesh->first = study->mesh_policy.adapts && !mesh->boundary_nodes && !is_imported ? FIRST_ADAPTED : FIRST_EVEN;
  study->mesh_policy.adapts_first = mesh->first == FIRST_ADAPTED;
  if (mesh->boundary_nodes)
    return;
  mesh->boundary_nodes =
      MIN(outline_suggest_nodes(study->domain.outline, mesh->order, first_rim_coarsening(study)), MAX_RIM_NODES);
  if (!isnan(study->settings.accuracy) && !study->mesh_policy.adapts && !is_imported)
    mesh->boundary_nodes = even_nodes_for_accuracy(study, mesh->boundary_nodes);
  if (!study->domain.chamber)
    return;
  /* The part of the outline that is within the chamber gets nodes in proportion to its length. */
  double whole = 0;
  for (guint l = 0; l < study->domain.outline->splines->len; l++)
    whole += spline_length(study->domain.outline->splines->pdata[l]);
  mesh->boundary_nodes = round_up_to_edges(
      mesh->order,
      fmax(round(mesh->boundary_nodes * domain_free_length(&study->domain) / whole / 2) * 2, LEAST_NODES_IN_CHAMBER));
}

/* At order 1 in time, the tolerance is this many times the square of the accuracy. */
static const double FIRST_ORDER_FACTOR = 10;
/* At a higher fixed order, the tolerance is the accuracy divided by this. */
static const double ERROR_OVER_TOLERANCE = 10;

/* The tolerance of a step that gives a whole run this accuracy. The error of a run is:
 *   - near the tolerance, if the order is chosen step by step (`order` is 0);
 *   - proportional to the square root of the tolerance, at order 1;
 *   - up to ten times the tolerance at order 2, which is assumed for higher orders too. */
static double tolerance_for(double accuracy, int order) {
  return fmax(order == 1   ? FIRST_ORDER_FACTOR * accuracy * accuracy
              : order == 0 ? accuracy
                           : accuracy / ERROR_OVER_TOLERANCE,
              FINEST_TOLERANCE);
}

/* The default time.field_tolerance is field_accuracy divided by this. */
static const double FIELD_ACCURACY_OVER_TOLERANCE = 10;

static void derive_time(HsStudy *study) {
  const Settings *settings = &study->settings;
  TimeSection *time = &study->settings.time;
  gboolean asked = configuration_gives(&study->config, NULL, "accuracy"),
           adaptive = isnan(time->step) || !isnan(time->tolerance);
  if (!time->order && !(((const HsSchemeOps *)settings->scheme->plugin->operations)->smooth && adaptive))
    time->order = asked ? 2 : MIN(settings->mesh.order, 2);
  if (!adaptive || !isnan(time->tolerance))
    return;
  time->tolerance =
      fmin(asked ? tolerance_for(settings->accuracy, time->order) : DEFAULT_TOLERANCE, settings->field_accuracy);
  if (isnan(time->field_tolerance) && study->mesh_policy.adapts &&
      settings->field_accuracy / FIELD_ACCURACY_OVER_TOLERANCE > settings->accuracy)
    time->field_tolerance = settings->field_accuracy / FIELD_ACCURACY_OVER_TOLERANCE;
}

static gboolean derive_output(HsStudy *study, GError **error) {
  const TimeSection *time = &study->settings.time;
  OutputSection *output = &study->settings.output;
  if (isnan(output->every))
    output->every = time->end / DEFAULT_FRAMES;
  study->method.frames.every = output->every;
  if (!output->directory) {
    g_autofree char *name = g_path_get_basename(study->config.path);
    if (strrchr(name, '.') > name)
      *strrchr(name, '.') = '\0';
    g_autofree char *directory = g_build_filename("results", name, NULL);
    study_set_directory(study, directory);
  }
  if (!time_adapts_steps(&study->settings.time) && time->end / time->step > MAX_FIXED_STEPS)
    return node_fail(study_node(study, "time.step"), error, "time.end / time.step passes the limit of %d steps",
                     MAX_FIXED_STEPS);
  if (time->end / fmax(output->every, time_adapts_steps(&study->settings.time) ? 0 : time->step) > MAX_FRAMES)
    return node_fail(study_node(study, "output.every"), error, "time.end / output.every passes the limit of %d frames",
                     MAX_FRAMES);
  return TRUE;
}

/* A loose accuracy multiplies the turn of an edge on a wall by at most this. */
static const double MOST_WALL_COARSENING = 1.5;

static WallGoal wall_goal(const HsStudy *study) {
  const HsGoal *goal = &study->mesh_policy.goal;
  return (WallGoal){.turn = BY_ORDER[study->settings.mesh.order].wall_turn *
                            fmin(isnan(goal->coarseness) ? 1 : sqrt(goal->coarseness), MOST_WALL_COARSENING),
                    .accuracy = isnan(goal->accuracy) ? 0 : goal->accuracy,
                    .radius = study->domain.smallest_radius};
}

gboolean study_derive(HsStudy *study, GError **error) {
  if (configuration_gives(&study->config, NULL, "analysis") && !study->settings.analysis.eigenvalues)
    study->settings.analysis.eigenvalues = DEFAULT_EIGENVALUES;
  derive_accuracy(study);
  derive_time(study);
  if (!derive_output(study, error))
    return FALSE;
  derive_goal(study);
  derive_nodes(study);
  if (study->domain.chamber && !chamber_follows(study->domain.chamber))
    chamber_set_edge_sizes(study->domain.chamber, wall_goal(study));
  return TRUE;
}
