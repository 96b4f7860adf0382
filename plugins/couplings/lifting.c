/* Plates whose gap b(t) changes in time. With b(0) scaled to 1,
 *
 *   u = M b^2 (f - grad p),     div u = s - (db/dt) / b
 */
#include <heleshaw/coupling.h>

typedef struct {
  const char *gap;
} Lifting;

static gboolean declare(gpointer self, HsSetup *setup, GError **error) {
  return hs_setup_multiply_gap(setup, "gap", error);
}

static const HsParam parameters[] = {
    HS_PARAM(Lifting, gap, FORMULA, "the gap between the plates, in t; only its ratio to gap(0) matters",
             .required = TRUE),
    {0},
};

static const HsCouplingOps operations = {.smooth = TRUE, .vouches_for_theory = TRUE};

HS_PLUGIN(HS_COUPLING, "lifting", operations, .summary = "plates that are lifted apart or pressed together",
          .size = sizeof(Lifting), .parameters = parameters, .declare = declare, .orders = HS_ALL_ORDERS,
          .thread_safe = TRUE);
