/* Compressed rows. A symmetric matrix stores its upper triangle. A row that is not empty starts at its diagonal. */
#pragma once

#include <heleshaw/solver.h>

struct HsMatrix {
  HsSymmetry symmetry;
  int n, block_size, slots_per_block;
  int *row_start, *columns;
  double *values; /* with one more at the end, which takes the dropped entries */
  int *slots;     /* where each block's entries go in `values` */
};

/* hs_matrix_new() for general blocks that join one list of unknowns to another. The first block that names a row must
 * name that row's own unknown at the same position among its columns. */
HsMatrix *matrix_new_joining(HsWorkspace *workspace, int n_unknowns, int n_blocks, int block_size, const int *rows,
                             const int *columns);

static inline int matrix_n_entries(const HsMatrix *matrix) { return matrix->row_start[matrix->n]; }
