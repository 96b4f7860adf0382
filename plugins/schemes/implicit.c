/* The scheme behind the figures of Lavi, Meunier and Pantz. The tension acts along T, the rim's tangent after the step:
 *
 *   (u / M - f, v) - (p, div v) + sigma <T, v'> + <g, v.n> = 0,     (q, div u - s) = 0
 *
 * The notation is that of heleshaw/step.h and heleshaw/scheme.h. */
#include <heleshaw/scheme.h>

static gboolean take_step(gpointer self, const HsStep *step, HsMotion *motion, GError **error) {
  return hs_mixed_solve(step, (HsMixedForm){0}, motion, error);
}

static const HsSchemeOps operations = {.orders = HS_ORDER_1,
                                       .step = take_step,
                                       .honours = HS_WALLS | HS_TRAPPED_HOLES | HS_VARYING_TENSION | HS_RIM_DRAG |
                                                  HS_PRESSURE_TERMS | HS_BENDING | HS_VARYING_GAP,
                                       .vouches_for_theory = TRUE};

HS_PLUGIN(HS_SCHEME, "implicit", operations, .summary = "the perimeter of the moved rim, by Newton's method",
          .thread_safe = TRUE);
