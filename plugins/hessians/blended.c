/* H = N N^T + theta T T^T. theta starts at the majorant's 1, falls towards the exact 0 while full steps succeed,
 * and rises again when the line search has to damp one. */
#include <heleshaw/hessian.h>

static const double FACTOR = 30;

static HsMat2 edge(gpointer self, HsVec2 tangent, double theta) { return hs_edge_hessian(tangent, theta); }

static double adapt(gpointer self, double theta, double fraction) {
  return fraction == 1 ? fmax(theta / FACTOR, 1e-9) : fmin(fmax(theta * sqrt(FACTOR), 1e-3), 1);
}

static const HsHessianOps operations = {.edge = edge, .adapt = adapt};

HS_PLUGIN(HS_HESSIAN, "blended", operations,
          .summary = "from the majorant to the exact Hessian, as Newton's method allows");
