#include "study/width.h"

#include "rim/shape.h"
#include "study/study.h"

/* A width must be at least this many equivalent radii, or the steps after a cut would be shorter than the rounding
 * error of the time. */
static const double LEAST_WIDTH = 2e-4;

static double smallest_radius(const HsRim *rim) {
  double least = INFINITY;
  for (int l = 0; l < rim->n_loops; l++)
    least = fmin(least, hs_rim_loop_radius(rim, l));
  return least;
}

/* On an adaptive mesh, the default width is WIDTH_FACTOR accuracy^WIDTH_POWER times the radius of the mean drop. */
static const double WIDTH_FACTOR = 0.5;
/* A cut moves an area of about width^(3/2), and its error falls a little faster than that. */
static const double WIDTH_POWER = 0.4;
/* A looser accuracy than this does not increase the default width. */
static const double LOOSEST_ACCURACY = 1e-3;
/* On a mesh that does not adapt, the default width is the mean node spacing divided by this. */
static const double SPACING_OVER_WIDTH = 2;
/* The default width is at most the smallest loop's radius divided by this. */
static const double RADIUS_OVER_DEFAULT_WIDTH = 4;

static double default_width(const HsStudy *study) {
  const HsRim *rim = study->domain.rim;
  int n_drops = 0;
  for (int l = 0; l < rim->n_loops; l++)
    n_drops += hs_rim_loop_area(rim, l) > 0;
  double width = study->mesh_policy.adapts
                     ? WIDTH_FACTOR * pow(fmin(study->mesh_policy.goal.accuracy, LOOSEST_ACCURACY), WIDTH_POWER) *
                           hs_rim_radius(rim) / sqrt(n_drops)
                     : rim_mean_spacing(rim) / SPACING_OVER_WIDTH;
  return fmax(fmin(width, smallest_radius(rim) / RADIUS_OVER_DEFAULT_WIDTH), LEAST_WIDTH * hs_rim_radius(rim));
}

/* A width is accepted down to this fraction of the least, which allows for rounding. */
static const double LEAST_WIDTH_SLACK = 0.99;
/* No width may exceed the smallest loop's radius divided by this. */
static const double RADIUS_OVER_LARGEST_WIDTH = 2;

/* A stored study gives every key, so a width within this fraction of the default is taken to be the default. */
static const double SAME_WIDTH = 1e-9;

static gboolean derive_width(HsStudy *study, GError **error) {
  double *width = &study->settings.topology.width, least = LEAST_WIDTH * hs_rim_radius(study->domain.rim);

  if (isnan(*width))
    *width = default_width(study);
  study->settings.topology.width_is_default = fabs(*width / default_width(study) - 1) < SAME_WIDTH;
  const Node *location = study_node(study, "topology.width");
  if (*width < LEAST_WIDTH_SLACK * least)
    return node_fail(location, error,
                     "topology.width is %g, and no mesh follows less than %.2g for a fluid of this size", *width,
                     least);
  return *width <= smallest_radius(study->domain.rim) / RADIUS_OVER_LARGEST_WIDTH ||
         node_fail(location, error,
                   "topology.width is %g, and must be under half the radius of the smallest loop, which is %.3g",
                   *width, smallest_radius(study->domain.rim));
}

/* A long thread costs nodes in proportion to its length over its width. So by default a neck has closed at this many
 * times accuracy R, within the two bounds below. */
static const double CLOSED_NECK_OVER_ACCURACY = 1000;
static const double NARROWEST_CLOSED_NECK = 1e-4, WIDEST_CLOSED_NECK = 1e-3;

gboolean study_derive_topology(HsStudy *study, GError **error) {
  TopologyRules *topology = &study->settings.topology;
  topology->uses_width = topology->contact || topology->pinch_off || topology->vanishing || study->domain.chamber;
  topology->accuracy = study->mesh_policy.goal.accuracy;
  if (isnan(topology->closed_neck))
    topology->closed_neck =
        fmin(fmax(CLOSED_NECK_OVER_ACCURACY * topology->accuracy, NARROWEST_CLOSED_NECK), WIDEST_CLOSED_NECK);
  if (topology->uses_width && !derive_width(study, error))
    return FALSE;
  topology->wall_width = domain_has_walls(&study->domain) ? topology->width : 0;
  study->model.topology = *topology;
  return TRUE;
}
