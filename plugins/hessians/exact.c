/* H = N N^T. Newton's method converges quadratically near the solution, but nothing in H resists sliding. */
#include <heleshaw/hessian.h>

static HsMat2 edge(gpointer self, HsVec2 tangent, double caution) { return hs_edge_hessian(tangent, 0); }

static const HsHessianOps operations = {.edge = edge};

HS_PLUGIN(HS_HESSIAN, "exact", operations,
          .summary = "the true second derivative: fast near the solution, singular along the rim");
