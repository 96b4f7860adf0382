/* Each solver: reuse of its analysis and factors, and its failures. */
#include "fixtures.h"
#include "solver/factor.h"
#include "solver/matrix.h"
#include "solver/plans.h"

#include <dmumps_c.h>
#include <heleshaw/fem.h>
#include <heleshaw/registry.h>
#include <string.h>

static SolverChoice choice;
static SolverCounts counts;
static CondensationDepth depth = CONDENSE_CELLS;

/* A workspace whose only solver is the plugin of this name. */
static HsWorkspace *workspace_with(const char *name) {
  static HsRegistry *registry = NULL;
  static Solvers solvers = {.n_choices = 1, .choices = &choice, .counts = &counts};
  solvers.depth = depth;
  if (!registry) {
    registry = hs_registry_new(NULL);
    solvers.plans = plans_new();
  }
  choice.operations = hs_registry_load(registry, name, NULL)->operations;
  counts = (SolverCounts){0};
  return workspace_new(&solvers);
}

/* mass * (u, v) + (grad u, grad v) + drift * (du/dx, v) */
static void assemble(HsMatrix *matrix, const HsMesh *mesh, double mass, double drift) {
  hs_matrix_clear(matrix);
  g_autoptr(HsElement) cell = hs_element_new();
  for (int c = 0; c < mesh->n_cells; c++) {
    hs_element_at_cell(cell, mesh, c);
    double block[MAX_NODES_PADDED][MAX_NODES_PADDED] = {{0}};
    for (int k = 0; k < cell->n_points; k++)
      for (int a = 0; a < cell->n_nodes; a++)
        for (int b = 0; b < cell->n_nodes; b++)
          block[a][b] +=
              cell->weight[k] * (cell->basis[k][a] * (mass * cell->basis[k][b] + drift * cell->gradient[k][b].x) +
                                 hs_dot(cell->gradient[k][a], cell->gradient[k][b]));
    hs_matrix_add(matrix, c, &block[0][0], MAX_NODES_PADDED);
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

static void check_reuse(const char *name, HsSymmetry symmetry) {
  g_autoptr(Mesh) mesh = lobed_mesh(1, 48, 0.1);
  const HsMesh *view = &mesh->view;
  g_autoptr(HsWorkspace) workspace = workspace_with(name);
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
static void check_singular(const char *name, HsSymmetry symmetry) {
  g_autoptr(Mesh) mesh = lobed_mesh(1, 24, 0);
  const HsMesh *view = &mesh->view;
  g_autoptr(HsWorkspace) workspace = workspace_with(name);
  HsMatrix *matrix = hs_matrix_new(workspace, symmetry, view->n_nodes + 1, view->n_cells, 3, view->cells);
  assemble(matrix, view, 1, 0);
  g_autofree double *load = random_vector(matrix->n, 1), *x = g_new0(double, matrix->n);
  g_autoptr(GError) error = NULL;
  g_assert_false(hs_solver_solve(hs_solver_new(workspace, 1, &matrix), load, x, 1e-10, &error));
  g_assert_error(error, HS_ERROR, HS_ERROR_STEP);
  g_assert_nonnull(strstr(error->message, "singular"));
}

/* A symmetric and a general term, in either order. Exact factors need one solve, and factors of any other matrix more.
 */
static void check_mixed_terms(const char *name, int general) {
  g_autoptr(Mesh) mesh = lobed_mesh(1, 48, 0.1);
  const HsMesh *view = &mesh->view;
  g_autoptr(HsWorkspace) workspace = workspace_with(name);
  g_autofree double *exact = random_vector(view->n_nodes, 1), *load = g_new0(double, view->n_nodes),
                    *x = g_new0(double, view->n_nodes);
  HsMatrix *terms[2];
  for (int t = 0; t < 2; t++) {
    int n_cells = t == general ? view->n_cells / 4 : view->n_cells;
    terms[t] =
        hs_matrix_new(workspace, t == general ? HS_GENERAL : HS_SYMMETRIC, view->n_nodes, n_cells, 3, view->cells);
    HsMesh part = *view;
    part.n_cells = n_cells;
    assemble(terms[t], &part, 1, t == general ? 3 : 0);
    hs_matrix_apply(terms[t], 1, exact, load);
  }
  g_assert_true(hs_solver_solve(hs_solver_new(workspace, 2, terms), load, x, 1e-10, NULL));
  g_assert_cmpint(counts.solves, ==, 1);
  for (int i = 0; i < view->n_nodes; i++)
    g_assert_cmpfloat_with_epsilon(x[i], exact[i], 1e-7);
}

static void test_solver(gconstpointer name) {
  for (HsSymmetry symmetry = HS_SYMMETRIC; symmetry <= HS_GENERAL; symmetry++) {
    check_reuse(name, symmetry);
    check_singular(name, symmetry);
  }
  check_mixed_terms(name, 0);
  check_mixed_terms(name, 1);
}

static HsSolverOps mumps_operations;
static DMUMPS_STRUC_C *cramped;

static gpointer analyse_with_little_room(gpointer self, const HsPattern *pattern, int *cost, GError **error) {
  cramped = mumps_operations.analyse(self, pattern, cost, error);
  cramped->icntl[13] = -80;
  return cramped;
}

/* Given far less room than it needs, MUMPS fails until the room has been raised. */
static void test_workspace_retry(void) {
  g_autoptr(Mesh) mesh = lobed_mesh(1, 160, 0);
  const HsMesh *view = &mesh->view;
  static HsSolverOps operations;
  g_autoptr(HsWorkspace) workspace = workspace_with("mumps");
  operations = mumps_operations = *choice.operations;
  operations.analyse = analyse_with_little_room;
  choice.operations = &operations;
  HsMatrix *matrix = hs_matrix_new(workspace, HS_SYMMETRIC, view->n_nodes, view->n_cells, 3, view->cells);
  assemble(matrix, view, 1, 0);
  assert_solves(hs_solver_new(workspace, 1, &matrix), matrix);
  g_assert_cmpint(cramped->icntl[13], >, 0);
}

static HsSolverOps suitesparse_operations;
static int analysed_size;

static gpointer analyse_and_note_size(gpointer self, const HsPattern *pattern, int *cost, GError **error) {
  analysed_size = pattern->n;
  return suitesparse_operations.analyse(self, pattern, cost, error);
}

/* The sparse solver sees no node that is inside a cell, and one solve with the factors is exact. */
static void test_condensation(gconstpointer order) {
  g_autoptr(Mesh) mesh = lobed_mesh(GPOINTER_TO_INT(order), 96, 0.1);
  const HsMesh *view = &mesh->view;
  for (HsSymmetry symmetry = HS_SYMMETRIC; symmetry <= HS_GENERAL; symmetry++) {
    static HsSolverOps operations;
    g_autoptr(HsWorkspace) workspace = workspace_with("suitesparse");
    operations = suitesparse_operations = *choice.operations;
    operations.analyse = analyse_and_note_size;
    choice.operations = &operations;
    HsMatrix *matrix = hs_matrix_new_on_cells(workspace, symmetry, view->n_nodes, view, 0);
    assemble(matrix, view, 1, symmetry == HS_GENERAL ? 3 : 0);
    assert_solves(hs_solver_new(workspace, 1, &matrix), matrix);
    g_assert_cmpint(analysed_size, ==, view->n_nodes - view->n_cells * (view->order - 1) * (view->order - 2) / 2);
    g_assert_cmpint(counts.solves, ==, 1);
  }
}

/* With every unknown condensed, no solver plugin is asked, and one solve with the factors is exact. */
static void test_full_condensation(gconstpointer order) {
  g_autoptr(Mesh) mesh = lobed_mesh(GPOINTER_TO_INT(order), 96, 0.1);
  depth = CONDENSE_ALL;
  for (HsSymmetry symmetry = HS_SYMMETRIC; symmetry <= HS_GENERAL; symmetry++) {
    g_autoptr(HsWorkspace) workspace = workspace_with("suitesparse");
    choice.operations = NULL;
    HsMatrix *matrix = hs_matrix_new_on_cells(workspace, symmetry, mesh->view.n_nodes, &mesh->view, 0);
    assemble(matrix, &mesh->view, 1, symmetry == HS_GENERAL ? 3 : 0);
    assert_solves(hs_solver_new(workspace, 1, &matrix), matrix);
    g_assert_cmpint(counts.solves, ==, 1);
  }
  depth = CONDENSE_CELLS;
}

/* Solves a system of one 3 by 3 block, and returns how many factorisations that took. */
static gint64 solve_block(HsSymmetry symmetry, int n, const int *unknowns, const double block[3][3]) {
  depth = CONDENSE_ALL;
  g_autoptr(HsWorkspace) workspace = workspace_with("mumps");
  depth = CONDENSE_CELLS;
  HsMatrix *matrix = hs_matrix_new(workspace, symmetry, n, 1, 3, unknowns);
  hs_matrix_add(matrix, 0, &block[0][0], 3);
  assert_solves(hs_solver_new(workspace, 1, &matrix), matrix);
  return counts.factorizations;
}

static void test_awkward_blocks(void) {
  const double zero_diagonal[3][3] = {{0, 1, 2}, {1, 0, 3}, {2, 3, 0}},
               definite[3][3] = {{4, 1, 2}, {1, 5, 1}, {2, 1, 6}};
  for (HsSymmetry symmetry = HS_SYMMETRIC; symmetry <= HS_GENERAL; symmetry++) {
    /* Condensation has no pivoting, so a solver plugin takes over. */
    g_assert_cmpint(solve_block(symmetry, 3, (const int[]){0, 1, 2}, zero_diagonal), ==, 2);
    /* An unknown may be listed twice, or be left out. */
    g_assert_cmpint(solve_block(symmetry, 2, (const int[]){0, 1, 0}, definite), ==, 1);
    g_assert_cmpint(solve_block(symmetry, 2, (const int[]){1, -1, 0}, definite), ==, 1);
    g_assert_cmpint(counts.solves, ==, 1);
  }
}

/* Dense blocks of every size up to a few panels, each of which overlaps the next by a third. */
static void test_fronts_of_every_size(void) {
  enum { N_BLOCKS = 4, LARGEST = 30 };
  for (int size = 1; size <= LARGEST; size++)
    for (HsSymmetry symmetry = HS_SYMMETRIC; symmetry <= HS_GENERAL; symmetry++) {
      depth = CONDENSE_ALL;
      g_autoptr(HsWorkspace) workspace = workspace_with("suitesparse");
      depth = CONDENSE_CELLS;
      choice.operations = NULL;
      int shift = size - size / 3, unknowns[N_BLOCKS * LARGEST];
      for (int k = 0; k < N_BLOCKS * size; k++)
        unknowns[k] = k / size * shift + size - 1 - k % size;
      HsMatrix *matrix = hs_matrix_new(workspace, symmetry, (N_BLOCKS - 1) * shift + size, N_BLOCKS, size, unknowns);
      for (int block = 0; block < N_BLOCKS; block++) {
        g_autofree double *entries = random_vector(size * size, 1);
        for (gsize a = 0; a < (gsize)size; a++)
          entries[a * size + a] += size + 1;
        hs_matrix_add(matrix, block, entries, size);
      }
      assert_solves(hs_solver_new(workspace, 1, &matrix), matrix);
      g_assert_cmpint(counts.solves, ==, 1);
    }
}

/* Two sums share a tree only if their blocks and their symmetry are the same. */
static void test_shared_plans(void) {
  g_autoptr(HsWorkspace) workspace = workspace_with("suitesparse");
  const int chain[] = {0, 1, 1, 2}, other[] = {0, 2, 1, 2};
  HsMatrix *matrices[] = {
      hs_matrix_new(workspace, HS_SYMMETRIC, 3, 2, 2, chain), hs_matrix_new(workspace, HS_SYMMETRIC, 3, 2, 2, other),
      hs_matrix_new(workspace, HS_GENERAL, 3, 2, 2, chain), hs_matrix_new(workspace, HS_SYMMETRIC, 3, 2, 2, chain)};
  Plans *plans = plans_new();
  const FrontTree *trees[G_N_ELEMENTS(matrices)];
  for (gsize k = 0; k < G_N_ELEMENTS(matrices); k++)
    trees[k] = plans_acquire(plans, (MatrixSum){.n_terms = 1, .terms = &matrices[k]}, CONDENSE_ALL);
  plans_free(plans);
  g_assert_true(trees[3] == trees[0] && trees[1] != trees[0] && trees[2] != trees[0]);
  for (gsize k = 0; k < G_N_ELEMENTS(matrices); k++)
    plans_release(trees[k]);
}

int main(int argc, char **argv) {
  g_test_init(&argc, &argv, NULL);
  g_test_add_data_func("/solver/mumps", "mumps", test_solver);
  g_test_add_data_func("/solver/suitesparse", "suitesparse", test_solver);
  add_test_at_each_order("/solver/condensation", test_condensation);
  add_test_at_each_order("/solver/full-condensation", test_full_condensation);
  g_test_add_func("/solver/fronts-of-every-size", test_fronts_of_every_size);
  g_test_add_func("/solver/shared-plans", test_shared_plans);
  g_test_add_func("/solver/awkward-blocks", test_awkward_blocks);
  g_test_add_func("/solver/workspace-retry", test_workspace_retry);
  return g_test_run();
}
