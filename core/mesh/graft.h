/* The second half of every surgery: making a whole rim of the arcs that stay and the new ones. */
#pragma once

#include "mesh/arcs.h"
#include "mesh/surgery.h"

typedef struct {
  const HsMesh *mesh;
  GArray *old;       /* Arc: all those of the rim */
  gboolean *gone;    /* by old arc */
  GArray *fresh;     /* Arc: those that take their place */
  gboolean of_fluid; /* it takes fluid away, and else air */
  Sizes *sizes;      /* of the new edges; the old ones to begin with */
} Graft;

Graft graft_new(const HsMesh *mesh, gboolean of_fluid);
void graft_clear(Graft *graft);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Graft, graft_clear)

static inline const Arc *graft_arc(const Graft *graft, guint k) { return &g_array_index(graft->old, Arc, k); }

/* Fills in the surgery, whose centre and reach must be set. */
gboolean graft_finish(Graft *graft, Surgery *surgery, GError **error);
