/* Hessians: what Newton's method takes for the second derivative of an edge's length. */
#pragma once

#include <heleshaw/plugin.h>

G_BEGIN_DECLS

typedef struct {
  /* Required. The matrix H in (sigma dt / dS) <H du', v'>, for an edge whose deformed unit tangent is `tangent`. The
   * `caution` is a damping parameter, which the core stores and `adapt` updates. */
  HsMat2 (*edge)(gpointer self, HsVec2 tangent, double caution);
  /* Optional. The caution for the next iteration, after an iteration that took `fraction` of its Newton step. The
   * caution is 1 at a cold start, and carries over to a time step whose first guess comes from the step before. */
  double (*adapt)(gpointer self, double caution, double fraction);
} HsHessianOps;

/* N N^T + theta T T^T, which is exact at theta = 0. */
static inline HsMat2 hs_edge_hessian(HsVec2 tangent, double theta) {
  HsVec2 normal = hs_right(tangent);
  return hs_mat2_add_scaled(hs_outer(normal, normal), theta, hs_outer(tangent, tangent));
}

G_END_DECLS
