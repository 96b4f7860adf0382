/* The core's own operations on a workspace, and the linear solvers that a workspace gives access to. */
#pragma once

#include "base/archive.h"

#include <heleshaw/factorization.h>

/* What the solvers of a run have done. */
typedef struct {
  gint64 analyses, factorizations, solves;
} SolverCounts;

typedef struct {
  const HsSolverOps *operations;
  gpointer self;
} SolverChoice;

/* Which unknowns the core eliminates itself, before a solver gets the rest: those inside cells, or all. */
typedef enum { CONDENSE_CELLS, CONDENSE_ALL } CondensationDepth;

typedef struct Plans Plans; /* see plans.h */

/* A study's solvers, in the order in which they are asked, and where their work is counted. */
typedef struct {
  int n_choices;
  SolverChoice *choices;
  CondensationDepth depth;
  Plans *plans;
  SolverCounts *counts;
  double max_tolerance; /* unless it is 0, an upper limit on the tolerance of every solve, whatever a plugin asks */
} Solvers;

/* The solvers must outlive the workspace. */
HsWorkspace *workspace_new(const Solvers *solvers);
void workspace_free(HsWorkspace *workspace);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsWorkspace, workspace_free)

/* Zeroes the blocks from hs_workspace_memory() and workspace_new_memory(), at a restart point. */
void workspace_forget(HsWorkspace *workspace);

/* Takes ownership of an object, and returns it. */
gpointer workspace_keep(HsWorkspace *workspace, gpointer object, GDestroyNotify destroy);

/* Like hs_workspace_memory(), but for a new block that has no name. */
gpointer workspace_new_memory(HsWorkspace *workspace, gsize size);

const Solvers *workspace_solvers(const HsWorkspace *workspace);

void solver_counts_archive(SolverCounts *counts, Archive *archive);
