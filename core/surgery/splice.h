/* The second half of every surgery: making a whole rim of the arcs that stay and the new ones. */
#pragma once

#include "curves/arcs.h"
#include "surgery/outcome.h"

typedef struct {
  const HsMesh *mesh;
  GArray *old;       /* Arc: all those of the rim */
  gboolean *gone;    /* by old arc */
  GArray *fresh;     /* Arc: those that take their place */
  gboolean of_fluid; /* it takes fluid away, and else air */
  Sizes *sizes;      /* of the new edges; the old ones to begin with */
} Splice;

Splice splice_new(const HsMesh *mesh, gboolean of_fluid);
void splice_clear(Splice *splice);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Splice, splice_clear)

static inline const Arc *splice_old_arc(const Splice *splice, guint k) { return &g_array_index(splice->old, Arc, k); }

/* Fills in the surgery, whose centre and reach must be set. */
gboolean splice_finish(Splice *splice, Surgery *surgery, GError **error);
