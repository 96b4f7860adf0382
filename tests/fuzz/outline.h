/* Takes what a shape has traced as far as the core would before Gmsh. */
#pragma once

#include "mesh/outline.h"

static inline void finish_outline(HsOutline *outline) {
  int culprit = 0;
  if (outline->loops->len == 0 || !outline_close(outline, FALSE, &culprit, NULL))
    return;
  for (int order = 1; order <= 2; order++) {
    int n_offered = offer_rim_nodes(outline, order);
    g_autoptr(HsRim) rim = outline_rim(outline, order, n_offered ? n_offered : 32 * (int)outline->loops->len);
    g_autoptr(Mesh) mesh = n_offered ? offer_mesh(outline->offer, rim, NULL) : NULL;
    g_assert_true(isfinite(hs_rim_area(rim)));
    g_assert_true(!mesh || mesh->view.n_drops > 0);
    rim_clearance(rim, 0);
  }
}
