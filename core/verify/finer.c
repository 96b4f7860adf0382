#include "verify/finer.h"

#include "base/limits.h"
#include "study/stored.h"
#include "study/study.h"

#include <heleshaw/text.h>

/* The factor on the count of rim nodes. It is no simple fraction, so that the two meshes share no node and no
 * symmetry. */
static const double MORE_NODES = 1.93;
/* The shift of the rim nodes, as a fraction of an edge. It is no simple fraction, for the same reason. */
static const double OFFSET = 0.382;
/* The tolerances of the steps are divided by this. */
static const double TIGHTER_TOLERANCE = 8;

HsStudy *finer_read_stored(const char *path, int orders, GError **error) {
  g_autoptr(HsStudy) study = hs_study_load_for_orders(path, (const char *const[]){"monitors=[]", NULL}, orders, error);
  return study && study_check_inputs(study, error) ? g_steal_pointer(&study) : NULL;
}

/* Adds an override of a key. The value NAN removes the key from the study. */
static void set(GStrvBuilder *overrides, const char *key, double value) {
  g_autofree char *override = g_strconcat(key, "=", isnan(value) ? "" : hs_format_number(value).text, NULL);
  g_strv_builder_add(overrides, override);
}

static double tighten(double value, double factor, double least) {
  return isnan(value) ? NAN : fmax(value / factor, least);
}

/* A mesh of linear elements is never coarser than this accuracy makes it, so tightening a looser accuracy could give
 * the same mesh twice. */
static const double LOOSEST_LINEAR_ACCURACY = 5e-3;
/* The corresponding accuracy for curved elements. */
static const double LOOSEST_CURVED_ACCURACY = 1e-3;
/* The factor on mesh.max_nodes, since half the spacing gives four times the nodes. */
static const double HIGHER_CEILING = 4.0;

/* The accuracy is tightened as half the spacing would tighten it, but by at most this factor. */
static const double MOST_TIGHTENING = 32;

static void refine_mesh(GStrvBuilder *overrides, const Settings *settings) {
  const MeshSection *mesh = &settings->mesh;
  double halving = fmin(pow(2, mesh->order + 1), MOST_TIGHTENING);

  double loosest = mesh->order == 1 ? LOOSEST_LINEAR_ACCURACY : LOOSEST_CURVED_ACCURACY;
  double accuracy = settings->accuracy > loosest ? loosest : settings->accuracy;
  set(overrides, "accuracy", tighten(accuracy, halving, FINEST_ACCURACY));
  set(overrides, "field_accuracy", tighten(settings->field_accuracy, halving, FINEST_ACCURACY));
  set(overrides, "mesh.max_nodes", fmin(HIGHER_CEILING * mesh->max_nodes, MAX_NODES));
  set(overrides, "chamber.far_radius", settings->chamber.far_radius * pow(halving, 0.25));
  set(overrides, "mesh.offset", fmod(mesh->offset + OFFSET, 1));
  if (mesh->first == FIRST_EVEN)
    set(overrides, "mesh.boundary_nodes", round_up_to_edges(mesh->order, MORE_NODES * mesh->boundary_nodes));
}

/* The finer run's time.tolerance, if the first run had fixed steps. */
static const double TOLERANCE_FOR_FIXED_STEPS = 1e-4;
/* The first run's fixed or longest step is divided by this, if its order in time is 2. */
enum { STEP_DIVISOR_AT_ORDER_2 = 3 };
/* The divisor at any other order. */
enum { STEP_DIVISOR = 2 };

/* The finer steps are always adaptive, so that they can land on the first run's frames and keep within any limit of
 * stability. If the first run had a fixed step, a fraction of that step becomes time.max_step. */
static void refine_steps(GStrvBuilder *overrides, const TimeSection *time) {
  gboolean fixed = isnan(time->tolerance);
  set(overrides, "time.step", NAN);
  set(overrides, "time.tolerance",
      fixed ? TOLERANCE_FOR_FIXED_STEPS : tighten(time->tolerance, TIGHTER_TOLERANCE, FINEST_TOLERANCE));
  set(overrides, "time.field_tolerance", tighten(time->field_tolerance, TIGHTER_TOLERANCE, FINEST_TOLERANCE));
  set(overrides, "time.max_step",
      fmin(time->max_step, fixed ? time->step : NAN) / (time->order == 2 ? STEP_DIVISOR_AT_ORDER_2 : STEP_DIVISOR));
  set(overrides, "time.order", time->order ? (double)MAX(time->order, 2) : NAN);
}

/* The widths at which a neck or an air gap stops the run are divided by this. */
static const double NARROWER_THRESHOLDS = 3;

/* A width that the study chose is part of its model. The default one is refined with the mesh. */
static void refine_events(GStrvBuilder *overrides, const TopologyRules *topology) {
  if (topology->width_is_default)
    set(overrides, "topology.width", NAN);
  set(overrides, "topology.closed_gap", tighten(topology->closed_gap, NARROWER_THRESHOLDS, LEAST_CLOSED_GAP));
  set(overrides, "topology.closed_neck", tighten(topology->closed_neck, NARROWER_THRESHOLDS, LEAST_CLOSED_NECK));
}

HsStudy *finer_study(const HsStudy *stored, double end, GError **error) {
  g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
  g_strv_builder_add(builder, "monitors=[]");
  set(builder, "time.end", end);
  if (end != stored->settings.time.end)
    set(builder, "analysis", NAN);
  refine_mesh(builder, &stored->settings);
  refine_events(builder, &stored->model.topology);
  refine_steps(builder, &stored->settings.time);
  g_auto(GStrv) overrides = g_strv_builder_end(builder);
  return hs_study_load_for_orders(stored->config.path, (const char *const *)overrides, stored->program_orders, error);
}
