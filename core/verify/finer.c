#include "verify/finer.h"

#include "base/limits.h"
#include "study/stored.h"
#include "study/study.h"
#include "study/width.h"

#include <heleshaw/text.h>

/* Neither of these is a simple fraction, so that the two runs share no node and no symmetry of their meshes. */
static const double MORE_NODES = 1.93, OFFSET = 0.382;
static const double TIGHTER_TOLERANCE = 8;

HsStudy *finer_read_stored(const char *path, GError **error) {
  g_autoptr(HsStudy) study = hs_study_load(path, (const char *const[]){"monitors=[]", NULL}, error);
  return study && study_check_inputs(study, error) ? g_steal_pointer(&study) : NULL;
}

/* NAN leaves the key out. */
static void set(GStrvBuilder *overrides, const char *key, double value) {
  g_autofree char *override = g_strconcat(key, "=", isnan(value) ? "" : hs_format_number(value).text, NULL);
  g_strv_builder_add(overrides, override);
}

static double tighten(double value, double factor, double least) {
  return isnan(value) ? NAN : fmax(value / factor, least);
}

static void refine_mesh(GStrvBuilder *overrides, const Settings *settings) {
  const MeshSection *mesh = &settings->mesh;
  double halving = pow(2, mesh->order + 1);
  /* A mesh is never coarser than this accuracy makes it, so a looser one would give the same mesh twice. */
  double loosest = mesh->order == 1 ? 5e-3 : 1e-3;
  double accuracy = settings->accuracy > loosest ? loosest : settings->accuracy;
  set(overrides, "accuracy", tighten(accuracy, halving, FINEST_ACCURACY));
  set(overrides, "field_accuracy", tighten(settings->field_accuracy, halving, FINEST_ACCURACY));
  set(overrides, "mesh.max_nodes", fmin(4.0 * mesh->max_nodes, MAX_NODES));
  set(overrides, "mesh.offset", fmod(mesh->offset + OFFSET, 1));
  if (mesh->first == FIRST_EVEN)
    set(overrides, "mesh.boundary_nodes", 2 * ceil(MORE_NODES * mesh->boundary_nodes / 2));
}

/* The finer steps are always adaptive, so that they can land on the first run's frames and keep within any limit of
 * stability. In place of a fixed step, a fraction of it is their longest. */
static void refine_steps(GStrvBuilder *overrides, const TimeSection *time) {
  const double tolerance_for_fixed_steps = 1e-4;
  gboolean fixed = isnan(time->tolerance);
  set(overrides, "time.step", NAN);
  set(overrides, "time.tolerance",
      fixed ? tolerance_for_fixed_steps : tighten(time->tolerance, TIGHTER_TOLERANCE, FINEST_TOLERANCE));
  set(overrides, "time.field_tolerance", tighten(time->field_tolerance, TIGHTER_TOLERANCE, FINEST_TOLERANCE));
  set(overrides, "time.max_step", fmin(time->max_step, fixed ? time->step : NAN) / (time->order == 2 ? 3 : 2));
  set(overrides, "time.order", time->order ? (double)MAX(time->order, 2) : NAN);
}

HsStudy *finer_study(const HsStudy *stored, double end, GError **error) {
  g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
  g_strv_builder_add(builder, "monitors=[]");
  set(builder, "time.end", end);
  if (end != stored->settings.time.end)
    set(builder, "analysis", NAN);
  refine_mesh(builder, &stored->settings);
  /* A width that the study chose is part of its model. The default one is refined with the mesh. */
  if (stored->model.topology.uses_width &&
      fabs(stored->settings.topology.width / study_default_width(stored) - 1) < 1e-9)
    set(builder, "topology.width", NAN);
  refine_steps(builder, &stored->settings.time);
  g_auto(GStrv) overrides = g_strv_builder_end(builder);
  return hs_study_load(stored->config.path, (const char *const *)overrides, error);
}
