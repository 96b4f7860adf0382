#include "stepping/far_field.h"

#include "rim/rim.h"

/* A force counts as absent at the far circle if it is below this fraction of its largest value. */
static const double NEGLIGIBLE_FORCE = 1e-4;
/* A source counts as absent if the far circle's nodes get less than this share of it, over the square of the order.
 * That is about half of their share of a uniform source. */
static const double NEGLIGIBLE_SOURCE = 0.1;

static gboolean has_far_force(const HsStep *step) {
  double far = 0, largest = 0;
  for (int i = 0; i < step->mesh->n_nodes; i++) {
    double force = hs_norm(step->forcing->force[i]);
    largest = MAX(largest, force);
    far = i < step->mesh->rim.n_nodes && rim_is_far(&step->mesh->rim, i) ? MAX(far, force) : far;
  }
  return far > NEGLIGIBLE_FORCE * largest;
}

static gboolean has_far_source(const HsStep *step) {
  double far = 0, gross = 0;
  for (int i = 0; i < step->mesh->n_nodes; i++) {
    gross += fabs(step->forcing->inflow[i]);
    far += i < step->mesh->rim.n_nodes && rim_is_far(&step->mesh->rim, i) ? step->forcing->inflow[i] : 0;
  }
  return fabs(far) * pow(step->mesh->order, 2) > NEGLIGIBLE_SOURCE * gross;
}

gboolean far_field_check(const HsStep *step, GError **error) {
  const HsRim *rim = &step->mesh->rim;
  if (!rim_is_unbounded(rim))
    return TRUE;
  const FarCircle *far = &rim_chamber(rim)->far;
  for (int i = 0; i < rim->n_nodes; i++)
    if (hs_rim_is_free(rim, i) && hs_distance(rim->x[i], far->centre) > far->reach)
      hs_warn(step->log, "far circle",
              "at t = %.6g the rim near (%.6g, %.6g) has come so far out that the fluid no longer acts as unbounded, "
              "within the accuracy; raise chamber.far_radius from %.3g",
              step->time, rim->x[i].x, rim->x[i].y, far->radius);
  const char *term = has_far_force(step) ? "body force" : has_far_source(step) ? "source" : NULL;
  return !term ||
         hs_fail(error, step->time > 0 ? HS_ERROR_FAILED : HS_ERROR_INPUT,
                 "an unbounded fluid needs a %s that dies out with distance, or its flow would depend on walls that it "
                 "does not have; give chamber.walls%s",
                 term,
                 has_far_force(step) ? ", or give the force's potential, with its sign reversed, as a rim_pressure"
                                     : "");
}
