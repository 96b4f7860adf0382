/* The implicit scheme, with a penalty on the curl that controls the rim's tangential velocity. With w = u - M f,
 *
 *   (w / M, v) + alpha (M curl(w / M), curl(v / M)) - (p, div v) + sigma <T, v'> + <g, v.n> = 0,
 *   (q, div u - s) = 0
 *
 * The weight alpha is a length squared. The mixed element locks as alpha grows past the square of the mesh size.
 * The notation is that of heleshaw/step.h and heleshaw/scheme.h. */
#include <heleshaw/scheme.h>

/* Values of alpha / R^2, for the fluid's equivalent radius R: the default, and the value above which locking gives a
 * warning. */
static const double DEFAULT_RELATIVE_ALPHA = 1e-4, LOCKING_RELATIVE_ALPHA = 0.01;

typedef struct {
  double alpha;
} CurlPenalized;

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  CurlPenalized *self = data;
  if (isnan(self->alpha))
    self->alpha = DEFAULT_RELATIVE_ALPHA * pow(hs_setup_radius(setup), 2);
  return TRUE;
}

static gboolean take_step(gpointer data, const HsStep *step, HsMotion *motion, GError **error) {
  const CurlPenalized *self = data;
  if (self->alpha > LOCKING_RELATIVE_ALPHA * hs_rim_area(&step->mesh->rim) / G_PI)
    hs_warn(step->log, "curl-penalized",
            "scheme.alpha = %g is over a hundredth of the radius squared, where the element "
            "locks: expect an error that shorter steps do not reduce",
            self->alpha);
  return hs_mixed_solve(step, (HsMixedForm){.curl_weight = self->alpha}, motion, error);
}

static const HsParam parameters[] = {
    HS_PARAM(CurlPenalized, alpha, REAL, "the weight of the curl, a length squared",
             .derived = "1e-4 R^2, for the equivalent radius R", .range = "[0, inf)"),
    {0},
};

static const HsSchemeOps operations = {.orders = HS_ORDER_1,
                                       .step = take_step,
                                       .honours = HS_WALLS | HS_TRAPPED_HOLES | HS_VARYING_TENSION | HS_RIM_DRAG |
                                                  HS_PRESSURE_TERMS | HS_BENDING | HS_VARYING_GAP,
                                       .vouches_for_theory = TRUE};

HS_PLUGIN(HS_SCHEME, "curl-penalized", operations, .summary = "the implicit scheme with a penalty on the curl",
          .size = sizeof(CurlPenalized), .parameters = parameters, .init = init, .thread_safe = TRUE);
