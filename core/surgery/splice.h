/* The last stage of every surgery: assembling a whole rim from the old arcs that are kept and the new arcs. */
#pragma once

#include "curves/arcs.h"
#include "rim/gap_integrals.h"
#include "surgery/outcome.h"

typedef struct {
  const HsMesh *mesh;
  const GapProfile *gap;
  GArray *old_arcs;       /* Arc: all the arcs of the old rim */
  gboolean *removed;      /* by old arc */
  GArray *new_arcs;       /* Arc: those that replace the removed arcs */
  gboolean removes_fluid; /* the surgery removes fluid; if not, it removes air */
  Sizes *sizes;           /* for the new edges; at first, the sizes of the old edges */
} Splice;

Splice splice_new(const HsMesh *mesh, const GapProfile *gap, gboolean removes_fluid);
void splice_clear(Splice *splice);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Splice, splice_clear)

static inline const Arc *splice_old_arc(const Splice *splice, guint k) {
  return &g_array_index(splice->old_arcs, Arc, k);
}

/* Fills in the surgery, whose centre and reach must be set. */
gboolean splice_finish(Splice *splice, Surgery *surgery, GError **error);
