/* The centrifugal force in a Hele-Shaw cell that rotates about the origin. In the rotating reference frame,
 *
 *   u = M (f - grad p),     f = strength x
 *
 * Here x is the position, and `strength` is the density times the square of the angular velocity. */
#include <heleshaw/coupling.h>

typedef struct {
  double strength;
} Rotation;

static gboolean force(gpointer data, const HsStep *step, HsForcing *forcing, GError **error) {
  const Rotation *self = data;
  for (int i = 0; i < step->mesh->n_nodes; i++)
    forcing->force[i] = hs_add_scaled(forcing->force[i], self->strength, step->mesh->x[i]);
  return TRUE;
}

static double mode_rate(gpointer data, int mode, double radius, double mobility) {
  const Rotation *self = data;
  return mobility * mode * self->strength;
}

static const HsParam parameters[] = {
    HS_PARAM(Rotation, strength, REAL, "the centrifugal force at unit distance from the origin", .required = TRUE),
    {0},
};

static const HsCouplingOps operations = {
    .force = force, .mode_rate = mode_rate, .smooth = TRUE, .vouches_for_theory = TRUE};

HS_PLUGIN(HS_COUPLING, "rotation", operations, .summary = "the centrifugal force of a cell that spins about the origin",
          .size = sizeof(Rotation), .parameters = parameters, .orders = HS_ALL_ORDERS, .thread_safe = TRUE);
