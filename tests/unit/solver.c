/* The solver: reuse of its analysis and factors, and MUMPS's failures. */
#include "fixtures.h"
#include "solver/factor.h"
#include "solver/matrix.h"

#include <heleshaw/fem.h>
#include <string.h>

/* mass * (u, v) + (grad u, grad v) + drift * (du/dx, v) */
static void assemble(HsMatrix *matrix, const HsMesh *mesh, double mass, double drift) {
  hs_matrix_clear(matrix);
  for (int c = 0; c < mesh->n_cells; c++) {
    HsCell cell;
    hs_cell_at(&cell, mesh, c);
    double block[3][3] = {{0}};
    for (int k = 0; k < 3; k++)
      for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
          block[a][b] +=
              cell.weight[k] * (cell.basis[k][a] * (mass * cell.basis[k][b] + drift * cell.gradient[k][b].x) +
                                hs_dot(cell.gradient[k][a], cell.gradient[k][b]));
    hs_matrix_add(matrix, c, &block[0][0], 3);
  }
}

static void assert_solves(HsSolver *solver, const HsMatrix *matrix) {
  g_autofree double *exact = random_vector(matrix->n, 1), *load = g_new0(double, matrix->n),
                    *x = g_new0(double, matrix->n);
  hs_matrix_apply(matrix, 1, exact, load);
  g_assert_true(hs_solver_solve(solver, load, x, 1e-10, NULL));
  for (int i = 0; i < matrix->n; i++)
    g_assert_cmpfloat_with_epsilon(x[i], exact[i], 1e-7);
}

static void test_reuse(gconstpointer data) {
  HsSymmetry symmetry = GPOINTER_TO_INT(data);
  g_autoptr(Mesh) mesh = lobed_mesh(1, 48, 0.1);
  const HsMesh *view = &mesh->view;
  SolverCounts counts = {0};
  g_autoptr(HsWorkspace) workspace = workspace_new(&counts);
  HsMatrix *matrix = hs_matrix_new(workspace, symmetry, view->n_nodes, view->n_cells, 3, view->cells);
  HsSolver *solver = hs_solver_new(workspace, 1, &matrix);
  const double masses[] = {1, 1.0001, 1e4, 1e4};
  const int factorizations[] = {1, 1, 2, 3};
  for (int i = 0; i < 4; i++) {
    if (i == 3)
      workspace_forget(workspace);
    assemble(matrix, view, masses[i], symmetry == HS_GENERAL ? 3 : 0);
    assert_solves(solver, matrix);
    g_assert_cmpint(counts.factorizations, ==, factorizations[i]);
  }
  g_assert_cmpint(counts.analyses, ==, 1);
}

/* The last unknown is in no equation. */
static void test_singular(void) {
  g_autoptr(Mesh) mesh = lobed_mesh(1, 24, 0);
  const HsMesh *view = &mesh->view;
  SolverCounts counts = {0};
  g_autoptr(HsWorkspace) workspace = workspace_new(&counts);
  HsMatrix *matrix = hs_matrix_new(workspace, HS_SYMMETRIC, view->n_nodes + 1, view->n_cells, 3, view->cells);
  assemble(matrix, view, 1, 0);
  g_autofree double *load = random_vector(matrix->n, 1), *x = g_new0(double, matrix->n);
  g_autoptr(GError) error = NULL;
  g_assert_false(hs_solver_solve(hs_solver_new(workspace, 1, &matrix), load, x, 1e-10, &error));
  g_assert_error(error, HS_ERROR, HS_ERROR_STEP);
  g_assert_nonnull(strstr(error->message, "singular"));
}

/* Given far less room than it needs, MUMPS fails until the room has been raised. */
static void test_workspace_retry(void) {
  g_autoptr(Mesh) mesh = lobed_mesh(1, 160, 0);
  const HsMesh *view = &mesh->view;
  SolverCounts counts = {0};
  g_autoptr(HsWorkspace) workspace = workspace_new(&counts);
  HsMatrix *matrix = hs_matrix_new(workspace, HS_SYMMETRIC, view->n_nodes, view->n_cells, 3, view->cells);
  assemble(matrix, view, 1, 0);
  Factor *factor = factor_new(workspace, 1, &matrix);
  *factor_spare_room(factor) = -80;
  g_assert_true(factor_update(factor, NULL));
  g_assert_cmpint(*factor_spare_room(factor), >, 0);
  g_autofree double *exact = random_vector(matrix->n, 1), *x = g_new0(double, matrix->n);
  hs_matrix_apply(matrix, 1, exact, x);
  g_assert_true(factor_solve(factor, x, NULL));
  for (int i = 0; i < matrix->n; i++)
    g_assert_cmpfloat_with_epsilon(x[i], exact[i], 1e-8);
}

int main(int argc, char **argv) {
  g_test_init(&argc, &argv, NULL);
  g_test_add_data_func("/solver/reuse/symmetric", GINT_TO_POINTER(HS_SYMMETRIC), test_reuse);
  g_test_add_data_func("/solver/reuse/general", GINT_TO_POINTER(HS_GENERAL), test_reuse);
  g_test_add_func("/solver/singular", test_singular);
  g_test_add_func("/solver/workspace-retry", test_workspace_retry);
  return g_test_run();
}
