/* A new mesh after every so many accepted steps. Each loop keeps its number of nodes. */
#include <heleshaw/remesher.h>

typedef struct {
  int every;
} Periodic;

static HsRemesh decide(gpointer data, const HsMeshReview *review, double *spacing) {
  const Periodic *self = data;
  return review->step % self->every ? HS_REMESH_NOTHING : hs_remesh_evenly(&review->mesh->rim, spacing);
}

static const HsParam parameters[] = {
    HS_PARAM(Periodic, every, INTEGER, "accepted steps between remeshes", .fallback = "20", .range = "[1, inf)"),
    {0},
};

static const HsRemesherOps operations = {.decide = decide};

HS_PLUGIN(HS_REMESHER, "periodic", operations, .summary = "remeshes at a fixed count of steps",
          .size = sizeof(Periodic), .parameters = parameters);
