/* H = N N^T + floor T T^T. The exact Hessian has the eigenvalue 1 along the normal N and 0 along the tangent T, and
 * this one raises the zero eigenvalue to `floor`. */
#include <heleshaw/hessian.h>

typedef struct {
  double floor;
} Clipped;

static HsMat2 edge(gpointer data, HsVec2 tangent, double caution) {
  const Clipped *self = data;
  return hs_edge_hessian(tangent, self->floor);
}

static const HsParam parameters[] = {
    HS_PARAM(Clipped, floor, REAL, "the least eigenvalue, over the largest", .fallback = "1e-3", .range = "(0, 1]"),
    {0},
};

static const HsHessianOps operations = {.edge = edge};

HS_PLUGIN(HS_HESSIAN, "clipped", operations, .summary = "the exact Hessian with its eigenvalues raised to a floor",
          .size = sizeof(Clipped), .parameters = parameters, .orders = HS_ALL_ORDERS, .thread_safe = TRUE);
