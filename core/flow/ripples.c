/* On a circle of radius R, a ripple escapes the perimeter's stiffness by sliding along the rim. With a linear
 * constraint only the drag of one layer of cells resists that, and the ripple grows if
 *
 *   dt M sigma / R^2 > 0.12 h + 2.3 alpha / h     (measured on discs of 32 to 96 nodes).
 *
 * The perimeter still falls, because the drop loses area. A droplet, which is a loop much smaller than the largest,
 * would hold a whole run to very short steps, so in adaptive steps it gets a friction of order dt instead. */
#include "flow/ripples.h"

/* A loop is a droplet below this fraction of the largest one's radius. */
static const double DROPLET_RADIUS_RATIO = 1.0 / 3;
/* The coefficient of h in the limit, a little below the measured one for safety. */
static const double SPACING_COEFFICIENT = 0.11;
/* The coefficient of alpha / h in the limit, also below the measured one. */
static const double CURL_COEFFICIENT = 2;

static double limit_at(const HsStep *step, double alpha, double radius, int node) {
  if (step->mesh->rim.kind[node] != HS_RIM_FREE)
    return INFINITY;
  double h = hs_rim_spacing(&step->mesh->rim, node);
  return (SPACING_COEFFICIENT * h + CURL_COEFFICIENT * alpha / h) * radius * radius /
         (step->forcing->mobility[node] * step->forcing->tension[node] * step->surface_tension);
}

static double droplet_radius(const HsStep *step) {
  double largest = 0;
  for (int l = 0; step->checked && l < step->mesh->rim.n_loops; l++)
    if (step->mesh->rim.kind[step->mesh->rim.loop_start[l]] == HS_RIM_FREE)
      largest = fmax(largest, hs_rim_loop_radius(&step->mesh->rim, l));
  return DROPLET_RADIUS_RATIO * largest;
}

double ripple_limit(const HsStep *step, double alpha) {
  const HsRim *rim = &step->mesh->rim;
  double limit = INFINITY, droplet = droplet_radius(step);
  for (int l = 0; l < rim->n_loops; l++) {
    double radius = hs_rim_loop_radius(rim, l);
    for (int i = rim->loop_start[l]; radius >= droplet && i < rim->loop_start[l + 1]; i++)
      limit = fmin(limit, limit_at(step, alpha, radius, i));
  }
  return limit;
}

/* A droplet's friction is this multiple of sigma / R^2, times the amount by which the step exceeds its limit. */
static const double FRICTION_FACTOR = 3;

double *ripple_frictions(const HsStep *step, double alpha) {
  const HsRim *rim = &step->mesh->rim;
  double *frictions = g_new0(double, rim->n_nodes), droplet = droplet_radius(step);
  for (int l = 0; l < rim->n_loops; l++) {
    double radius = hs_rim_loop_radius(rim, l);
    for (int i = rim->loop_start[l]; radius < droplet && i < rim->loop_start[l + 1]; i++)
      frictions[i] = FRICTION_FACTOR * fmax(step->dt - limit_at(step, alpha, radius, i), 0) * step->surface_tension *
                     step->forcing->tension[i] / (radius * radius);
  }
  return frictions;
}
