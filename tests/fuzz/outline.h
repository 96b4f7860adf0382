/* Takes what a shape has traced as far as the core would before Gmsh. */
#pragma once

#include "outline/outline.h"
#include "rim/clearance.h"
#include "rim/rim.h"

static inline void finish_outline(HsOutline *outline) {
  int culprit = 0;
  if (outline->loops->len == 0 || !outline_finish(outline, FALSE, &culprit, NULL))
    return;
  for (int order = 1; order <= 2; order++) {
    int n_offered = outline_imported_nodes(outline, order);
    g_autoptr(HsRim) rim = outline_rim(outline, order, n_offered ? n_offered : 32 * (int)outline->loops->len);
    g_autoptr(Mesh) mesh = n_offered ? imported_mesh_fill(outline->imported, rim, NULL) : NULL;
    g_assert_true(isfinite(hs_rim_area(rim)));
    g_assert_true(!mesh || mesh->view.n_drops > 0);
    rim_clearance(rim, 0);
  }
}
