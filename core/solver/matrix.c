#include "solver/matrix.h"

#include "element/reference.h"
#include "solver/workspace.h"

#include <string.h>

static void matrix_free(gpointer data) {
  HsMatrix *matrix = data;
  g_free(matrix->row_start);
  g_free(matrix->columns);
  g_free(matrix->values);
  g_free(matrix->slots);
  g_free(matrix->cell_of);
  g_free(matrix);
}

/* Inverts the list of the blocks' unknowns. The positions at which unknown i occurs in that list are the entries of the
 * result from start[i] up to start[i + 1]. */
static int *invert_list(int n, gsize length, const int *unknowns, int *start) {
  for (gsize k = 0; k < length; k++)
    if (unknowns[k] >= 0)
      start[unknowns[k] + 2]++;
  for (int i = 0; i < n; i++)
    start[i + 2] += start[i + 1];
  int *positions = g_new(int, length);
  for (gsize k = 0; k < length; k++)
    if (unknowns[k] >= 0)
      positions[start[unknowns[k] + 1]++] = (int)k;
  return positions;
}

static int slot_in_block(const HsMatrix *matrix, int a, int b) {
  if (matrix->symmetry == HS_GENERAL)
    return a * matrix->block_size + b;
  int row = MIN(a, b);
  return row * matrix->block_size - row * (row + 1) / 2 + MAX(a, b);
}

static HsMatrix *matrix_new(HsWorkspace *workspace, HsSymmetry symmetry, int n, int n_blocks, int size, const int *rows,
                            const int *unknowns) {
  HsMatrix *matrix = g_new(HsMatrix, 1);
  *matrix = (HsMatrix){.symmetry = symmetry,
                       .n = n,
                       .block_size = size,
                       .slots_per_block = symmetry == HS_GENERAL ? size * size : size * (size + 1) / 2,
                       .row_start = g_new0(int, n + 1)};
  gsize n_slots = (gsize)n_blocks * matrix->slots_per_block;
  matrix->slots = memset(g_new(int, n_slots), -1, n_slots * sizeof(int));

  g_autofree int *start = g_new0(int, n + 2);
  g_autofree int *positions = invert_list(n, (gsize)n_blocks * size, rows, start);
  g_autofree int *entry_of_column = memset(g_new(int, n), -1, n * sizeof(int));
  GArray *columns = g_array_new(FALSE, FALSE, sizeof(int));
  for (int row = 0; row < n; row++) {
    for (int k = start[row]; k < start[row + 1]; k++) {
      gsize block = positions[k] / size;
      int a = positions[k] % size;
      for (int shift = 0; shift < size; shift++) {
        int b = (a + shift) % size, column = unknowns[block * size + b];
        if (column < (symmetry == HS_SYMMETRIC ? row : 0))
          continue;
        if (entry_of_column[column] < matrix->row_start[row]) {
          entry_of_column[column] = (int)columns->len;
          g_array_append_val(columns, column);
        }
        matrix->slots[block * matrix->slots_per_block + slot_in_block(matrix, a, b)] = entry_of_column[column];
      }
    }
    matrix->row_start[row + 1] = (int)columns->len;
  }
  for (gsize k = 0; k < n_slots; k++)
    if (matrix->slots[k] < 0)
      matrix->slots[k] = (int)columns->len;
  matrix->values = g_new0(double, columns->len + 1);
  matrix->columns = (int *)g_array_free(columns, FALSE);
  return workspace_keep(workspace, matrix, matrix_free);
}

HsMatrix *hs_matrix_new(HsWorkspace *workspace, HsSymmetry symmetry, int n, int n_blocks, int size,
                        const int *unknowns) {
  return matrix_new(workspace, symmetry, n, n_blocks, size, unknowns, unknowns);
}

HsMatrix *matrix_new_joining(HsWorkspace *workspace, int n, int n_blocks, int size, const int *rows,
                             const int *columns) {
  return matrix_new(workspace, HS_GENERAL, n, n_blocks, size, rows, columns);
}

void matrix_note_cells(HsMatrix *matrix, const HsMesh *mesh, int first) {
  for (int c = 0; c < mesh->n_cells; c++)
    for (int a = cell_boundary_nodes(mesh->order); a < mesh->nodes_per_cell; a++) {
      if (!matrix->cell_of)
        matrix->cell_of = memset(g_new(int, matrix->n), -1, matrix->n * sizeof(int));
      matrix->cell_of[first + hs_mesh_cell(mesh, c)[a]] = c;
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

void hs_matrix_clear(HsMatrix *matrix) { memset(matrix->values, 0, (matrix_n_entries(matrix) + 1) * sizeof(double)); }

static inline void scatter(HsMatrix *matrix, int block, const double *restrict entries, int stride, int size,
                           HsSymmetry symmetry) {
  const int *restrict slot = matrix->slots + (gsize)block * matrix->slots_per_block;
  double *restrict values = matrix->values;
#pragma GCC unroll 9
  for (int a = 0; a < size; a++)
#pragma GCC unroll 9
    for (int b = symmetry == HS_SYMMETRIC ? a : 0; b < size; b++)
      values[*slot++] += entries[a * stride + b];
}

/* With the size a constant, the commonest blocks go in as straight-line code. */
void hs_matrix_add(HsMatrix *matrix, int block, const double *entries, int stride) {
  if (matrix->symmetry == HS_SYMMETRIC && matrix->block_size == 9)
    scatter(matrix, block, entries, stride, 9, HS_SYMMETRIC);
  else if (matrix->symmetry == HS_SYMMETRIC && matrix->block_size == 6)
    scatter(matrix, block, entries, stride, 6, HS_SYMMETRIC);
  else if (matrix->symmetry == HS_GENERAL && matrix->block_size == 6)
    scatter(matrix, block, entries, stride, 6, HS_GENERAL);
  else
    scatter(matrix, block, entries, stride, matrix->block_size, matrix->symmetry);
}

void hs_matrix_apply(const HsMatrix *matrix, double factor, const double *restrict x, double *restrict y) {
  const double *restrict values = matrix->values;
  const int *restrict columns = matrix->columns;
  for (int row = 0; row < matrix->n; row++) {
    int first = matrix->row_start[row], end = matrix->row_start[row + 1];
    if (first == end)
      continue;
    double sum = values[first] * x[row], mirrored = factor * x[row];
    if (matrix->symmetry == HS_SYMMETRIC)
      for (int k = first + 1; k < end; k++) {
        sum += values[k] * x[columns[k]];
        y[columns[k]] += values[k] * mirrored;
      }
    else
      for (int k = first + 1; k < end; k++)
        sum += values[k] * x[columns[k]];
    y[row] += factor * sum;
  }
}
