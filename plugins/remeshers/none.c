/* The first mesh serves to the end, or until its cells are too flat to compute on. */
#include <heleshaw/remesher.h>

static HsRemesh decide(gpointer self, const HsMeshReview *review, double *spacing) { return HS_REMESH_NOTHING; }

static const HsRemesherOps operations = {.decide = decide};

HS_PLUGIN(HS_REMESHER, "none", operations, .summary = "never remeshes", .orders = HS_ALL_ORDERS);
