/* H = N N^T + T T^T = I, the paper's choice. Its quadratic model lies above the perimeter, so every full step
 * descends. It overstates the cost of sliding, so the tangential velocity converges slowly. */
#include <heleshaw/hessian.h>

static HsMat2 edge(gpointer self, HsVec2 tangent, double caution) { return hs_edge_hessian(tangent, 1); }

static const HsHessianOps operations = {.edge = edge};

HS_PLUGIN(HS_HESSIAN, "majorant", operations, .summary = "the paper's upper bound: always descends, converges slowly");
