/* Sparse matrices on a fixed pattern, their solver, and the workspace that owns both. */
#pragma once

#include <heleshaw/error.h>
#include <heleshaw/mesh.h>

G_BEGIN_DECLS

/* A plugin's scratch space for one mesh topology. The core frees all that is in it at a remesh.
 * Nothing in it is state: a step must be right when it finds the workspace empty. */
typedef struct HsWorkspace HsWorkspace;

/* The block of this name, zeroed when first asked for. For patterns and for arrays that each step overwrites. */
gpointer hs_workspace_cache(HsWorkspace *workspace, const char *name, gsize size);

/* Like hs_workspace_cache(), but the block is zeroed again at every restart point, which is a state that a run can
 * resume from. For whatever carries numbers from step to step, such as a first guess: a resumed run then finds the
 * block as the uninterrupted run did. */
gpointer hs_workspace_memory(HsWorkspace *workspace, const char *name, gsize size);

/* A square sum of dense blocks, such as element matrices. */
typedef struct HsMatrix HsMatrix;

typedef enum { HS_SYMMETRIC, HS_GENERAL } HsSymmetry;

/* `unknowns` lists `block_size` unknowns for each block. A negative one drops its row and column. */
HsMatrix *hs_matrix_new(HsWorkspace *workspace, HsSymmetry symmetry, int n_unknowns, int n_blocks, int block_size,
                        const int *unknowns);

/* A matrix with a block for each cell, in which node i is unknown `first + i`. The solver eliminates the nodes inside
 * cells before it factorises. */
HsMatrix *hs_matrix_new_on_cells(HsWorkspace *workspace, HsSymmetry symmetry, int n_unknowns, const HsMesh *mesh,
                                 int first);

void hs_matrix_clear(HsMatrix *matrix);

/* Adds a block, whose entry (a, b) is entries[a * stride + b]. A symmetric matrix reads only a <= b. */
void hs_matrix_add(HsMatrix *matrix, int block, const double *entries, int stride);

/* y += factor * matrix * x */
void hs_matrix_apply(const HsMatrix *matrix, double factor, const double *x, double *y);

/* Solves with a sum of matrices of one size, which may be symmetric, general or some of each. The solver analyses their
 * pattern once, and keeps a factorisation as a preconditioner for as long as that is cheaper than a new one. */
typedef struct HsSolver HsSolver;

HsSolver *hs_solver_new(HsWorkspace *workspace, int n_terms, HsMatrix *const *terms);

/* Improves the guess `x` until its residual has fallen by the factor `tolerance`.
 * A singular system is an HS_ERROR_STEP. */
gboolean hs_solver_solve(HsSolver *solver, const double *load, double *x, double tolerance, GError **error);

G_END_DECLS
