/* Remeshers: when to make a new mesh, and how to space its rim. The core does the meshing. */
#pragma once

#include <heleshaw/plugin.h>

G_BEGIN_DECLS

typedef enum {
  HS_REMESH_NOTHING,
  HS_REMESH_INTERIOR, /* new triangles inside the same rim nodes */
  HS_REMESH_RIM,      /* new rim nodes too */
} HsRemesh;

/* The mesh after an accepted step. Later releases may append members. */
typedef struct {
  const HsState *state;
  const HsMesh *mesh, *fresh; /* now, and as it was made */
  double quality, fresh_quality;
  double initial_spacing; /* the mean distance between rim nodes at the start of the run */
  gint64 step;
} HsMeshReview;

typedef struct {
  /* Required. With HS_REMESH_RIM, it fills `spacing`: the wanted distance between nodes near each rim node. */
  HsRemesh (*decide)(gpointer self, const HsMeshReview *review, double *spacing);
} HsRemesherOps;

/* The largest ratio of two node spacings within one loop. */
double hs_rim_unevenness(const HsRim *rim);

/* Whether the cells are worse than `threshold`, and enough worse than when they were made for new ones to help. */
gboolean hs_review_is_worn(const HsMeshReview *review, double threshold);

/* Remeshes the interior alone if the rim is still even, and else spreads each loop's nodes evenly as well. */
HsRemesh hs_remesh_evenly(const HsRim *rim, double *spacing);

G_END_DECLS
