/* A new mesh when the worst cell's quality has fallen, or the spacing of the rim's nodes has become uneven. Each loop
 * keeps its number of nodes. */
#include <heleshaw/remesher.h>

/* Corners can force a new rim to be uneven, and remeshing again would not mend that. So a rim may always become this
 * many times as uneven as it was when the mesh was made. */
static const double ALLOWED_UNEVENNESS_GROWTH = 1.5;

typedef struct {
  double threshold, unevenness;
} Quality;

static HsRemesh decide(gpointer data, const HsMeshReview *review, double *spacing) {
  const Quality *self = data;
  double allowed = fmax(self->unevenness, ALLOWED_UNEVENNESS_GROWTH * hs_rim_unevenness(&review->fresh->rim));
  gboolean due = hs_review_is_worn(review, self->threshold) || hs_rim_unevenness(&review->mesh->rim) > allowed;
  return due ? hs_remesh_evenly(&review->mesh->rim, spacing) : HS_REMESH_NOTHING;
}

static const HsParam parameters[] = {
    HS_PARAM(Quality, threshold, REAL, "remesh when the worst cell's quality is below this; 1 is equilateral",
             .fallback = "0.4", .range = "(0, 1)"),
    HS_PARAM(Quality, unevenness, REAL, "remesh when two rim spacings in one loop differ by more than this factor",
             .fallback = "2.5", .range = "[1.5, inf)"),
    {0},
};

static const HsRemesherOps operations = {.decide = decide};

HS_PLUGIN(HS_REMESHER, "quality", operations, .summary = "remeshes when the cells or the rim's spacing have degraded",
          .size = sizeof(Quality), .parameters = parameters, .orders = HS_ALL_ORDERS);
