/* The implicit scheme, with the constraint on div u replaced by one on the Jacobian determinant of the map x + dt u:
 *
 *   (u / M - f, v) - (p, Cof(I + dt grad u) : grad v) + sigma <T, v'> + <g, v.N dS> = 0,
 *   (q, det(I + dt grad u) - 1 - dt s) = 0
 *
 * Cof is the cofactor matrix, and N is the rim's normal after the step. Other notation is that of heleshaw/step.h and
 * heleshaw/scheme.h.
 *
 * In the plane, det(I + dt G) = 1 + dt (tr G + dt det G). Taking q = 1 in the constraint shows that the area
 * changes by exactly dt (s, 1). */
#include <heleshaw/scheme.h>

static gboolean take_step(gpointer self, const HsStep *step, HsMotion *motion, GError **error) {
  return hs_mixed_solve(step, (HsMixedForm){.determinant_weight = step->dt}, motion, error);
}

static const HsSchemeOps operations = {.orders = HS_ORDER_1,
                                       .step = take_step,
                                       .honours = HS_WALLS | HS_TRAPPED_HOLES | HS_VARYING_TENSION | HS_RIM_DRAG |
                                                  HS_PRESSURE_TERMS | HS_BENDING | HS_VARYING_GAP,
                                       .vouches_for_theory = TRUE};

HS_PLUGIN(HS_SCHEME, "det-one", operations,
          .summary = "the implicit scheme with det(I + dt grad u) = 1, which keeps area", .thread_safe = TRUE);
