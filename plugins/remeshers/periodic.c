/* A new mesh after every so many accepted steps. Each loop keeps its number of nodes. */
#include <heleshaw/remesher.h>

/* Steps of high order can be so long that the cells degenerate in fewer than `every` steps. A mesh whose quality falls
 * below this value is replaced early. */
static const double FAILING_QUALITY = 0.1;

typedef struct {
  int every;
} Periodic;

static HsRemesh decide(gpointer data, const HsMeshReview *review, double *spacing) {
  const Periodic *self = data;
  gboolean due = review->step % self->every == 0 || hs_review_is_worn(review, FAILING_QUALITY);
  return due ? hs_remesh_evenly(&review->mesh->rim, spacing) : HS_REMESH_NOTHING;
}

static const HsParam parameters[] = {
    HS_PARAM(Periodic, every, INTEGER, "accepted steps between remeshes", .fallback = "20", .range = "[1, inf)"),
    {0},
};

static const HsRemesherOps operations = {.decide = decide};

HS_PLUGIN(HS_REMESHER, "periodic", operations, .summary = "remeshes at a fixed count of steps, and before a mesh fails",
          .size = sizeof(Periodic), .parameters = parameters, .orders = HS_ALL_ORDERS);
