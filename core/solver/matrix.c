/* A block is stored by padded rows, in strips of N_LANES rows. A symmetric block is stored as the upper triangular U
 * for which the block is U + U^T, so its diagonal is halved. Each of its strips starts at the diagonal. */
#include "solver/matrix.h"

#include "element/reference.h"
#include "solver/workspace.h"

#include <string.h>

static void free_blocks(HsMatrix *matrix) {
  if (matrix->columns != matrix->rows)
    g_free(matrix->columns);
  g_free(matrix->rows);
  g_free(matrix->values);
}

static void matrix_free(gpointer data) {
  HsMatrix *matrix = data;
  free_blocks(matrix);
  g_free(matrix->is_inside);
  g_free(matrix);
}

/* Where entry (a, 0) of a block is, or would be if a symmetric block had it. */
KERNEL_PART gsize row_offset(HsSymmetry symmetry, gsize width, int a) {
  gsize first = symmetry == HS_SYMMETRIC ? vector_start(a) : 0;
  return a * (width - first) + first * (first + N_LANES) / 2 - first;
}

static int *copy_unknowns(const HsMatrix *matrix, const int *unknowns) {
  return g_memdup2(unknowns, (gsize)matrix->n_blocks * matrix->block_size * sizeof(int));
}

void matrix_set_blocks(HsMatrix *matrix, int n_blocks, const int *unknowns) {
  free_blocks(matrix);
  matrix->n_blocks = n_blocks;
  matrix->rows = matrix->columns = copy_unknowns(matrix, unknowns);
  matrix->values = lines_new0(n_blocks * matrix->block_length);
}

HsMatrix *hs_matrix_new(HsWorkspace *workspace, HsSymmetry symmetry, int n, int n_blocks, int size,
                        const int *unknowns) {
  gsize width = PADDED((gsize)size);
  HsMatrix *matrix = g_new(HsMatrix, 1);
  *matrix = (HsMatrix){.symmetry = symmetry,
                       .n = n,
                       .block_size = size,
                       .block_length = symmetry == HS_SYMMETRIC ? width * (width + N_LANES) / 2 : width * width};
  matrix_set_blocks(matrix, n_blocks, unknowns);
  return workspace_keep(workspace, matrix, matrix_free);
}

HsMatrix *matrix_new_joining(HsWorkspace *workspace, int n, int n_blocks, int size, const int *rows,
                             const int *columns) {
  HsMatrix *matrix = hs_matrix_new(workspace, HS_GENERAL, n, n_blocks, size, rows);
  matrix->columns = copy_unknowns(matrix, columns);
  return matrix;
}

void matrix_note_cells(HsMatrix *matrix, const HsMesh *mesh, int first) {
  for (int c = 0; c < mesh->n_cells; c++)
    for (int a = cell_boundary_nodes(mesh->order); a < mesh->nodes_per_cell; a++) {
      if (!matrix->is_inside)
        matrix->is_inside = g_new0(gboolean, matrix->n);
      matrix->is_inside[first + hs_mesh_cell(mesh, c)[a]] = TRUE;
    }
}

HsMatrix *hs_matrix_new_on_cells(HsWorkspace *workspace, HsSymmetry symmetry, int n, const HsMesh *mesh, int first) {
  gsize n_entries = (gsize)mesh->n_cells * mesh->nodes_per_cell;
  g_autofree int *unknowns = g_new(int, n_entries);
  for (gsize k = 0; k < n_entries; k++)
    unknowns[k] = first + mesh->cells[k];
  HsMatrix *matrix = hs_matrix_new(workspace, symmetry, n, mesh->n_cells, mesh->nodes_per_cell, unknowns);
  matrix_note_cells(matrix, mesh, first);
  return matrix;
}

void hs_matrix_clear(HsMatrix *matrix) {
  memset(matrix->values, 0, matrix->n_blocks * matrix->block_length * sizeof(double));
}

/* Calls a part of a kernel with the matrix's symmetry and its block size. They are constants for the blocks of the
 * cells of orders 1, 2 and 4, which are so small that the overhead of a loop would count. */
#define WITH_LAYOUT(matrix, part, ...)                                                                                 \
  G_STMT_START {                                                                                                       \
    int size = (matrix)->block_size;                                                                                   \
    if ((matrix)->symmetry == HS_SYMMETRIC)                                                                            \
      size == 6    ? part(HS_SYMMETRIC, 6, __VA_ARGS__)                                                                \
      : size == 9  ? part(HS_SYMMETRIC, 9, __VA_ARGS__)                                                                \
      : size == 15 ? part(HS_SYMMETRIC, 15, __VA_ARGS__)                                                               \
                   : part(HS_SYMMETRIC, size, __VA_ARGS__);                                                            \
    else                                                                                                               \
      size == 6    ? part(HS_GENERAL, 6, __VA_ARGS__)                                                                  \
      : size == 15 ? part(HS_GENERAL, 15, __VA_ARGS__)                                                                 \
                   : part(HS_GENERAL, size, __VA_ARGS__);                                                              \
  }                                                                                                                    \
  G_STMT_END

KERNEL_PART void add_entries(HsSymmetry symmetry, int size, double *restrict block, const double *restrict entries,
                             gsize stride) {
#pragma GCC unroll 15
  for (int a = 0; a < size; a++, entries += stride) {
    double *row = block + row_offset(symmetry, PADDED((gsize)size), a);
    int b = 0;
    if (symmetry == HS_SYMMETRIC) {
      row[a] += entries[a] / 2;
      for (b = a + 1; b < size && b % N_LANES; b++)
        row[b] += entries[b];
    }
    for (; b + N_LANES <= size; b += N_LANES)
      *(Lanes *)(row + b) += *(const Lanes *)(entries + b);
    for (int rest = 0; rest < N_LANES - 1 && b + rest < size; rest++)
      row[b + rest] += entries[b + rest];
  }
}

WIDE_KERNEL static void add_block(HsMatrix *matrix, int block, const double *entries, int stride) {
  WITH_LAYOUT(matrix, add_entries, matrix->values + block * matrix->block_length, entries, stride);
}

void hs_matrix_add(HsMatrix *matrix, int block, const double *entries, int stride) {
  add_block(matrix, block, entries, stride);
}

KERNEL_PART void set_entries(HsSymmetry symmetry, gsize size, int n_terms, MatrixCombination sum,
                             double *restrict block) {
  static const double UPPER_SHARES[2 * N_LANES - 1] = {0, 0, 0, 0.5, 1, 1, 1};
  const gsize width = PADDED(size);
  for (gsize a = 0; a < size; a++) {
    double *row = block + row_offset(symmetry, width, (int)a);
    Lanes shares = LANES_AT(UPPER_SHARES, N_LANES - 1 - a % N_LANES), ones = {1, 1, 1, 1};
    shares = symmetry == HS_SYMMETRIC ? shares : ones;
    for (gsize b = symmetry == HS_SYMMETRIC ? vector_start((int)a) : 0; b < width; b += N_LANES, shares = ones) {
      Lanes entries = {0};
      for (int t = 0; t < n_terms; t++)
        entries += sum.factors[t] * LANES_AT(sum.matrices, (t * size + a) * width + b);
      *(Lanes *)(row + b) = shares * entries;
    }
  }
}

WIDE_KERNEL static void set_block(HsMatrix *matrix, double *block, const MatrixCombination *sum) {
#pragma GCC unroll 3
  for (int n_terms = 1; n_terms <= (int)G_N_ELEMENTS(sum->factors); n_terms++)
    if (n_terms == sum->n_terms)
      set_entries(matrix->symmetry, matrix->block_size, n_terms, *sum, block);
}

void matrix_set_block(HsMatrix *matrix, int block, const MatrixCombination *sum) {
  set_block(matrix, matrix->values + block * matrix->block_length, sum);
}

/* y += block * x, for padded vectors. */
KERNEL_PART void apply_block(HsSymmetry symmetry, int width, const double *block, const double *restrict x,
                             double *restrict y) {
  for (int strip = 0; strip < width; strip += N_LANES) {
    int first = symmetry == HS_SYMMETRIC ? strip : 0;
    gsize length = width - first;
    Lanes sums[N_LANES] = {{0}};
    for (int b = first; b < width; b += N_LANES) {
      Lanes mirrored = symmetry == HS_SYMMETRIC ? *(Lanes *)(y + b) : (Lanes){0};
      for (int i = 0; i < N_LANES; i++) {
        Lanes entries = *(const Lanes *)(block + i * length + b - first);
        sums[i] += entries * *(const Lanes *)(x + b);
        mirrored += entries * x[strip + i];
      }
      if (symmetry == HS_SYMMETRIC)
        *(Lanes *)(y + b) = mirrored;
    }
    add_lane_sums(sums, y + strip);
    block += N_LANES * length;
  }
}

KERNEL_PART double entry_or_zero(const double *x, const int *unknowns, int a, int size) {
  return a < size && unknowns[a] >= 0 ? x[unknowns[a]] : 0;
}

/* `local` has room for two padded vectors of a block. */
KERNEL_PART void apply_blocks(HsSymmetry symmetry, int size, const HsMatrix *matrix, double factor, const double *x,
                              double *y, double *restrict local) {
  int width = PADDED(size);
  for (int block = 0; block < matrix->n_blocks; block++) {
    const int *rows = block_rows(matrix, block), *columns = block_columns(matrix, block);
    for (int a = 0; a < width; a += N_LANES) {
      *(Lanes *)(local + a) =
          factor * (Lanes){entry_or_zero(x, columns, a, size), entry_or_zero(x, columns, a + 1, size),
                           entry_or_zero(x, columns, a + 2, size), entry_or_zero(x, columns, a + 3, size)};
      *(Lanes *)(local + width + a) = (Lanes){0};
    }
    apply_block(symmetry, width, matrix->values + block * matrix->block_length, local, local + width);
    for (int a = 0; a < size; a++)
      if (rows[a] >= 0)
        y[rows[a]] += local[width + a];
  }
}

WIDE_KERNEL static void apply(const HsMatrix *matrix, double factor, const double *x, double *y) {
  double *local = g_newa(double, 2 * (gsize)PADDED(matrix->block_size));
  WITH_LAYOUT(matrix, apply_blocks, matrix, factor, x, y, local);
}

void hs_matrix_apply(const HsMatrix *matrix, double factor, const double *x, double *y) { apply(matrix, factor, x, y); }

static const double *stored_row(const HsMatrix *matrix, int block, int a) {
  return matrix->values + block * matrix->block_length +
         row_offset(matrix->symmetry, PADDED((gsize)matrix->block_size), a);
}

/* A block that lists an unknown twice has further entries on the diagonal, which are left out. */
void matrix_add_diagonal_to(const HsMatrix *matrix, double *diagonal) {
  for (int block = 0; block < matrix->n_blocks; block++) {
    const int *rows = block_rows(matrix, block), *columns = block_columns(matrix, block);
    for (int a = 0; a < matrix->block_size; a++)
      if (rows[a] >= 0 && rows[a] == columns[a])
        diagonal[rows[a]] += (matrix->symmetry == HS_SYMMETRIC ? 2 : 1) * stored_row(matrix, block, a)[a];
  }
}

/* The place of an unknown that is dropped. Any offset made from it is negative. */
enum { NOWHERE = -(1 << 29) };

/* The offsets in a dense matrix of the rows and of the columns of some unknowns. The padding of a block holds zeros, so
 * it may go anywhere. */
KERNEL_PART void find_offsets(int size, const int *unknowns, const DenseMatrix *dense, int *rows, int *columns) {
  for (int a = 0; a < PADDED(size); a++) {
    int unknown = unknowns[a < size ? a : MIN(a - size, size - 1)];
    columns[a] = unknown < 0 ? NOWHERE : dense->place[unknown];
    rows[a] = unknown < 0 ? NOWHERE : dense->place[unknown] * dense->stride;
  }
}

/* Adds the stored entries (a, b) of a block at the offsets rows[a] + columns[b]. With `folds`, an entry that would be
 * below the diagonal goes to its mirror image, which has the lesser offset. The offsets of a strip are found first,
 * since that can be done with vectors. */
KERNEL_PART void scatter_block(const HsMatrix *matrix, int block, gboolean folds, const int *rows, const int *columns,
                               int *restrict offsets, double *restrict sum) {
  const int width = PADDED(matrix->block_size);
  const double *entries = matrix->values + block * matrix->block_length;
  for (int strip = 0; strip < width; strip += N_LANES) {
    int first = matrix->symmetry == HS_SYMMETRIC ? strip : 0, length = width - first;
    for (int b = first; b < width; b += N_LANES)
#pragma GCC unroll 4
      for (int i = 0; i < N_LANES; i++) {
        int row = rows[strip + i], column = columns[strip + i], *at = offsets + (gssize)i * length + b - first;
#pragma omp simd
        for (int lane = 0; lane < N_LANES; lane++) {
          int direct = row + columns[b + lane], mirrored = folds ? rows[b + lane] + column : direct;
          int lesser = MIN(direct, mirrored);
          at[lane] = MAX(lesser, -1);
        }
      }
    for (const int *offset = offsets; offset < offsets + (gsize)N_LANES * length; offset += (gsize)N_LANES * N_LANES)
#pragma GCC unroll 16
      for (int k = 0; k < N_LANES * N_LANES; k++)
        sum[offset[k]] += *entries++;
  }
}

WIDE_KERNEL static void add_block_to(const HsMatrix *matrix, int block, const DenseMatrix *dense) {
  gsize width = PADDED((gsize)matrix->block_size);
  int *rows = g_newa(int, 3 * width), *columns = rows + width, *unused = columns + width;
  int *offsets = g_newa(int, N_LANES *width);
  find_offsets(matrix->block_size, block_rows(matrix, block), dense, rows, columns);
  if (matrix->columns != matrix->rows)
    find_offsets(matrix->block_size, block_columns(matrix, block), dense, unused, columns);
  if (dense->symmetry == HS_SYMMETRIC) {
    scatter_block(matrix, block, TRUE, rows, columns, offsets, dense->entries);
    return;
  }
  scatter_block(matrix, block, FALSE, rows, columns, offsets, dense->entries);
  if (matrix->symmetry == HS_SYMMETRIC)
    scatter_block(matrix, block, FALSE, columns, rows, offsets, dense->entries);
}

void matrix_add_block_to(const HsMatrix *matrix, int block, const DenseMatrix *dense) {
  add_block_to(matrix, block, dense);
}

HsSymmetry sum_symmetry(MatrixSum sum) {
  for (int t = 0; t < sum.n_terms; t++)
    if (sum.terms[t]->symmetry == HS_GENERAL)
      return HS_GENERAL;
  return HS_SYMMETRIC;
}
