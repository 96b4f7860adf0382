#include "study/width.h"

#include "rim/shape.h"
#include "study/study.h"

/* A width must be at least this many equivalent radii, or the steps that follow a cut are lost in the time's rounding.
 */
static const double LEAST_WIDTH = 2e-4;

static double smallest_radius(const HsRim *rim) {
  double least = INFINITY;
  for (int l = 0; l < rim->n_loops; l++)
    least = fmin(least, hs_rim_loop_radius(rim, l));
  return least;
}

/* A cut moves an area of about width^(3/2), and its error falls a little faster than that. */
double study_default_width(const HsStudy *study) {
  const HsRim *rim = study->domain.rim;
  int n_drops = 0;
  for (int l = 0; l < rim->n_loops; l++)
    n_drops += hs_rim_loop_area(rim, l) > 0;
  double width = study->mesh_policy.adapts
                     ? 0.5 * pow(fmin(study->settings.accuracy, 1e-3), 0.4) * hs_rim_radius(rim) / sqrt(n_drops)
                     : rim_mean_spacing(rim) / 2;
  return fmax(fmin(width, smallest_radius(rim) / 4), LEAST_WIDTH * hs_rim_radius(rim));
}

static gboolean derive_width(HsStudy *study, GError **error) {
  double *width = &study->settings.topology.width, least = LEAST_WIDTH * hs_rim_radius(study->domain.rim);

  if (isnan(*width))
    *width = study_default_width(study);
  const Node *place = study_node(study, "topology.width");
  if (*width < 0.99 * least)
    return node_fail(place, error, "topology.width is %g, and no mesh follows less than %.2g for a fluid of this size",
                     *width, least);
  return *width <= smallest_radius(study->domain.rim) / 2 ||
         node_fail(place, error,
                   "topology.width is %g, and must be under half the radius of the smallest loop, which is %.3g",
                   *width, smallest_radius(study->domain.rim));
}

gboolean study_derive_topology(HsStudy *study, GError **error) {
  TopologyRules *topology = &study->settings.topology;
  topology->uses_width = topology->contact || topology->pinch_off || topology->vanishing || study->domain.chamber;
  topology->accuracy = study->settings.accuracy;
  if (topology->uses_width && !derive_width(study, error))
    return FALSE;
  topology->wall_width = domain_has_walls(&study->domain) ? topology->width : 0;
  study->model.topology = *topology;
  return TRUE;
}
