/* H = N N^T, the exact Hessian. Newton's method converges quadratically near the solution, but H is singular along the
 * tangent T, so it does not resist tangential motion of the nodes. */
#include <heleshaw/hessian.h>

static HsMat2 edge(gpointer self, HsVec2 tangent, double caution) { return hs_edge_hessian(tangent, 0); }

static const HsHessianOps operations = {.edge = edge};

HS_PLUGIN(HS_HESSIAN, "exact", operations,
          .summary = "the true second derivative: fast near the solution, singular along the rim",
          .orders = HS_ALL_ORDERS, .thread_safe = TRUE);
