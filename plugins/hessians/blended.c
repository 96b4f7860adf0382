/* H = N N^T + theta T T^T, which is the majorant at theta = 1 and the exact Hessian at theta = 0. The weight theta
 * starts at 1, falls after each full Newton step, and rises after a step that the line search has damped. */
#include <heleshaw/hessian.h>

/* A full Newton step divides theta by this factor, and a damped step multiplies theta by its square root. */
static const double THETA_FACTOR = 30;
/* The lower bounds of theta after a full step and after a damped step. The second is far higher, so that one damped
 * step restores some resistance to tangential motion. */
static const double MIN_THETA = 1e-9, MIN_THETA_AFTER_DAMPING = 1e-3;

static HsMat2 edge(gpointer self, HsVec2 tangent, double theta) { return hs_edge_hessian(tangent, theta); }

static double adapt(gpointer self, double theta, double fraction) {
  return fraction == 1 ? fmax(theta / THETA_FACTOR, MIN_THETA)
                       : fmin(fmax(theta * sqrt(THETA_FACTOR), MIN_THETA_AFTER_DAMPING), 1);
}

static const HsHessianOps operations = {.edge = edge, .adapt = adapt};

HS_PLUGIN(HS_HESSIAN, "blended", operations,
          .summary = "from the majorant to the exact Hessian, as Newton's method allows", .orders = HS_ALL_ORDERS,
          .thread_safe = TRUE);
