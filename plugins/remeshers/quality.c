/* A new mesh when the cells have worn or the rim has grown uneven. Each loop keeps its number of nodes. */
#include <heleshaw/remesher.h>

typedef struct {
  double threshold, unevenness;
} Quality;

static HsRemesh decide(gpointer data, const HsMeshReview *review, double *spacing) {
  const Quality *self = data;
  /* Corners can force a fresh rim to be uneven, and remeshing again would not mend that. */
  double allowed = fmax(self->unevenness, 1.5 * hs_rim_unevenness(&review->fresh->rim));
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
          .size = sizeof(Quality), .parameters = parameters);
