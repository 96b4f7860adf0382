/* H = N N^T + T T^T = I, the choice of Lavi, Meunier and Pantz. The quadratic model with this H is an upper bound of
 * the perimeter, so every full Newton step is a descent step. H overstates the stiffness along the tangent T, so the
 * tangential velocity converges slowly. */
#include <heleshaw/hessian.h>

static HsMat2 edge(gpointer self, HsVec2 tangent, double caution) { return hs_edge_hessian(tangent, 1); }

static const HsHessianOps operations = {.edge = edge};

HS_PLUGIN(HS_HESSIAN, "majorant", operations, .summary = "the paper's upper bound: always descends, converges slowly",
          .orders = HS_ALL_ORDERS, .thread_safe = TRUE);
