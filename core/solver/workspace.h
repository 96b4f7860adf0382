/* The core's side of a workspace. */
#pragma once

#include <heleshaw/solver.h>

/* What the solvers of a run have done. */
typedef struct {
  gint64 analyses, factorizations, solves;
} SolverCounts;

HsWorkspace *workspace_new(SolverCounts *counts);
void workspace_free(HsWorkspace *workspace);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsWorkspace, workspace_free)

/* Zeroes the memory blocks, at a restart point. */
void workspace_forget(HsWorkspace *workspace);

/* Takes ownership of an object, and returns it. */
gpointer workspace_keep(HsWorkspace *workspace, gpointer object, GDestroyNotify destroy);

/* A memory block without a name. */
gpointer workspace_new_memory(HsWorkspace *workspace, gsize size);

SolverCounts *workspace_counts(const HsWorkspace *workspace);
