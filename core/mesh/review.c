/* What remeshers have in common. */
#include "mesh/rim.h"

#include <heleshaw/remesher.h>

double hs_rim_unevenness(const HsRim *rim) {
  double worst = 1;
  for (int l = 0; l < rim->n_loops; l++) {
    double least = INFINITY, most = 0;
    for (int i = rim->loop_start[l]; i < rim->loop_start[l + 1]; i++) {
      least = fmin(least, hs_rim_spacing(rim, i));
      most = fmax(most, hs_rim_spacing(rim, i));
    }
    worst = fmax(worst, most / least);
  }
  return worst;
}

gboolean hs_review_is_worn(const HsMeshReview *review, double threshold) {
  return review->quality < fmin(threshold, 0.75 * review->fresh_quality);
}

HsRemesh hs_remesh_evenly(const HsRim *rim, double *spacing) {
  if (hs_rim_unevenness(rim) < 1.3)
    return HS_REMESH_INTERIOR;
  g_autofree double *lengths = g_new0(double, rim->n_loops);
  for (int i = 0; i < rim->n_nodes; i++)
    lengths[rim->loop[i]] += hs_rim_spacing(rim, i);
  for (int i = 0; i < rim->n_nodes; i++)
    spacing[i] = lengths[rim->loop[i]] / rim_loop_size(rim, rim->loop[i]);
  return HS_REMESH_RIM;
}
