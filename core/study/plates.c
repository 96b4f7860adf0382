#include "study/plates.h"

#include "curves/arcs.h"
#include "model/formula.h"
#include "model/gap.h"
#include "outline/outline.h"
#include "quadrature/gap_samples.h"
#include "study/study.h"

#include <gsl/gsl_statistics_double.h>
#include <heleshaw/scheme.h>

static void add_gaps(const Model *model, int n_points, const HsVec2 *x, GArray *gaps) {
  for (int i = 0; i < n_points; i++) {
    double gap = gap_at(model, x[i], 0);
    if (gap > 0 && isfinite(gap))
      g_array_append_val(gaps, gap);
  }
}

/* The points that stand for each arc of the free rim. */
enum { POINTS_ON_ARC = 100 };

/* The median of the gap on the free rim, or on the whole outline if the chamber leaves no free rim. */
static double typical_gap(const HsStudy *study) {
  const InitialDomain *domain = &study->domain;
  g_autoptr(GArray) gaps = g_array_new(FALSE, FALSE, sizeof(double));
  guint n_arcs = domain->chamber ? domain->arcs->len : 0;
  for (guint k = 0; k < n_arcs; k++) {
    const Arc *arc = &g_array_index(domain->arcs, Arc, k);
    g_autoptr(GArray) points = arc_points(arc, (arc->to - arc->from) / POINTS_ON_ARC);
    add_gaps(&study->model, (int)points->len, (const HsVec2 *)points->data, gaps);
  }
  for (guint l = 0; n_arcs == 0 && l < domain->outline->splines->len; l++) {
    const Spline *spline = domain->outline->splines->pdata[l];
    add_gaps(&study->model, spline->n, spline->points, gaps);
  }
  return gaps->len ? gsl_stats_median((double *)gaps->data, 1, gaps->len) : 1;
}

static gboolean check_varying_gap(HsStudy *study, GError **error) {
  const HsPlugin *scheme = study->settings.scheme->plugin;
  const Chamber *chamber = domain_chamber(&study->domain);
  const Node *location = study_node(study, "physics.gap");
  const unsigned needed = HS_VARYING_GAP | HS_VARYING_TENSION;
  study->model.capabilities |= needed;
  if (needed & ~((const HsSchemeOps *)scheme->operations)->honours)
    return node_fail(location, error, "physics.gap varies from place to place, which the scheme '%s' does not honour",
                     scheme->name);
  if (chamber->far.radius > 0)
    return node_fail(location, error,
                     "physics.gap varies from place to place, and the flow of an unbounded fluid would then depend on "
                     "walls that it does not have; give chamber.walls, with a port that has a pressure");
  if (!chamber_follows(chamber))
    return TRUE;
  const Spline *corners = chamber_path(chamber, 0)->spline;
  return !gap_varies_along(&study->model, chamber->channel.axis, box_around(corners->n, corners->points, 0),
                           study->settings.time.end) ||
         node_fail(location, error,
                   "chamber.follow needs a gap that is the same all along the channel, and physics.gap varies with %s; "
                   "leave out follow, and give a channel that is long enough",
                   chamber->channel.axis.x != 0 ? "x" : "y");
}

gboolean study_make_gap(HsStudy *study, GError **error) {
  /* Every formula is owned by a plugin instance, so the section poses as one. */
  static const HsPlugin physics = {
      .kind = HS_SHAPE, .name = "physics", .parameters = PHYSICS_PARAMETERS, .orders = HS_ALL_ORDERS};
  Model *model = &study->model;
  if (!study->settings.physics.gap)
    return TRUE;
  HsSetup setup =
      study_setup(study, configuration_add_instance(&study->config, &physics,
                                                    g_memdup2(&study->settings.physics, sizeof(PhysicsSection)),
                                                    study_node(study, "physics")));
  if (!gap_set_up(&setup, error))
    return FALSE;
  model->gap.typical = typical_gap(study);
  model->mobility *= model->gap.typical * model->gap.typical;
  return !model->gap.varies_in_place || check_varying_gap(study, error);
}

gboolean study_check_gap(const HsStudy *study, const HsState *first, GError **error) {
  const Gap *gap = &study->model.gap;
  if (!study->settings.physics.gap)
    return TRUE;
  g_auto(GapSamples) samples = gap_samples_new(first, IN_BULK);
  return samples.least > 0 ||
         node_fail(study_node(study, "physics.gap"), error,
                   "%s is %g at (%.6g, %.6g), and must be positive in all the fluid", gap->formula->label,
                   gap_at(&study->model, samples.narrowest, 0), samples.narrowest.x, samples.narrowest.y);
}
