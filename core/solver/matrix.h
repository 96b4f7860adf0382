/* A matrix is a sum of dense blocks, which are kept apart and never assembled. A product with a vector is then dense
 * work too. */
#pragma once

#include "base/dense.h"

#include <heleshaw/solver.h>

struct HsMatrix {
  HsSymmetry symmetry;
  int n, n_blocks, block_size;
  int *rows, *columns; /* block_size unknowns for each block; a negative one drops its row or column */
  gsize block_length;  /* the doubles that each block takes */
  double *values;      /* in the layout that matrix.c describes */
  gboolean *is_inside; /* by unknown: whether it lies inside a cell; NULL if none does */
};

/* hs_matrix_new() for general blocks whose rows and columns are different lists of unknowns. */
HsMatrix *matrix_new_joining(HsWorkspace *workspace, int n_unknowns, int n_blocks, int block_size, const int *rows,
                             const int *columns);

/* Gives a matrix other blocks of the same size, all zero. Its solver must be told, by solver_note_new_blocks(). */
void matrix_set_blocks(HsMatrix *matrix, int n_blocks, const int *unknowns);

static inline const int *block_rows(const HsMatrix *matrix, int block) {
  return matrix->rows + (gsize)block * matrix->block_size;
}

static inline const int *block_columns(const HsMatrix *matrix, int block) {
  return matrix->columns + (gsize)block * matrix->block_size;
}

/* Records that the unknowns from `first` on are the nodes of a mesh, so that those inside cells can be condensed. */
void matrix_note_cells(HsMatrix *matrix, const HsMesh *mesh, int first);

/* A symmetric block ignores what is below the diagonal, but that must be finite. */
void matrix_set_block(HsMatrix *matrix, int block, const MatrixCombination *sum);

void matrix_add_diagonal_to(const HsMatrix *matrix, double *diagonal);

/* A square matrix, stored by rows, in which unknown i has the row and the column place[i]. A symmetric one has only its
 * upper triangle. The entry before the first must exist, and takes what a block drops. */
typedef struct {
  HsSymmetry symmetry;
  const int *place;
  double *entries;
  int stride;
} DenseMatrix;

/* A symmetric matrix gets only half of the block's diagonal, so its own must be doubled once it has all its blocks. */
void matrix_add_block_to(const HsMatrix *matrix, int block, const DenseMatrix *dense);

/* The terms of a sum of matrices of one size. */
typedef struct {
  int n_terms;
  HsMatrix *const *terms;
} MatrixSum;

/* A sum is general if any of its terms is. */
HsSymmetry sum_symmetry(MatrixSum sum);
