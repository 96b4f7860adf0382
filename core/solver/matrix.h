/* Sparse matrices in compressed rows. A symmetric matrix stores its upper triangle. A row that is not empty starts with
 * its diagonal entry. */
#pragma once

#include <heleshaw/solver.h>

struct HsMatrix {
  HsSymmetry symmetry;
  int n, block_size, slots_per_block;
  int *row_start, *columns;
  double *values; /* with one more at the end, which takes the dropped entries */
  int *slots;     /* where each block's entries go in `values` */
  int *cell_of;   /* by unknown: the cell that it is inside, or -1; NULL if no unknown is inside a cell */
};

/* hs_matrix_new() for general blocks whose rows and columns are different lists of unknowns. So that each row starts
 * with its diagonal, the first block that has an unknown as row a must also have that unknown as column a. */
HsMatrix *matrix_new_joining(HsWorkspace *workspace, int n_unknowns, int n_blocks, int block_size, const int *rows,
                             const int *columns);

static inline int matrix_n_entries(const HsMatrix *matrix) { return matrix->row_start[matrix->n]; }

/* Records that the unknowns from `first` on are the nodes of a mesh, so that those inside cells can be condensed. */
void matrix_note_cells(HsMatrix *matrix, const HsMesh *mesh, int first);
