#include "solver/factor.h"

#include "solver/matrix.h"

#include <dlfcn.h>
#include <dmumps_c.h>

/* MUMPS's manual counts from one. */
#define ICNTL(i) icntl[(i)-1]
#define CNTL(i) cntl[(i)-1]
#define KEEP(i) keep[(i)-1]
#define INFOG(i) infog[(i)-1]
#define RINFOG(i) rinfog[(i)-1]

enum { JOB_START = -1, JOB_END = -2, JOB_ANALYSE = 1, JOB_FACTORISE = 2, JOB_SOLVE = 3, WORLD = -987654 };

struct Factor {
  DMUMPS_STRUC_C mumps;
  int n_terms;
  HsMatrix **terms;
  double *scaling;
  int cost; /* 0 until analysed */
  SolverCounts *counts;
};

/* MUMPS keeps module variables between its instances. */
G_LOCK_DEFINE_STATIC(mumps);

static int run_job(Factor *factor, int job) {
  G_LOCK(mumps);
  factor->mumps.job = job;
  dmumps_c(&factor->mumps);
  G_UNLOCK(mumps);
  return factor->mumps.INFOG(1);
}

/* The fronts of a plane mesh are too small for threads to pay, and one thread gives the same bits on any number
 * of cores. */
static gpointer use_one_blas_thread(gpointer unused) {
  void (*set_threads)(int) = NULL;
  *(void **)&set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
  if (set_threads)
    set_threads(1);
  return NULL;
}

static void factor_free(gpointer data) {
  Factor *factor = data;
  g_free(factor->mumps.irn);
  g_free(factor->mumps.jcn);
  g_free(factor->mumps.a);
  run_job(factor, JOB_END);
  g_free(factor->terms);
  g_free(factor->scaling);
  g_free(factor);
}

Factor *factor_new(HsWorkspace *workspace, int n_terms, HsMatrix *const *terms) {
  static GOnce once = G_ONCE_INIT;
  g_once(&once, use_one_blas_thread, NULL);
  Factor *factor = g_new0(Factor, 1);
  factor->n_terms = n_terms;
  factor->terms = g_memdup2(terms, n_terms * sizeof(HsMatrix *));
  factor->scaling = g_new(double, terms[0]->n);
  factor->counts = workspace_counts(workspace);

  DMUMPS_STRUC_C *mumps = &factor->mumps;
  mumps->sym = terms[0]->symmetry == HS_SYMMETRIC ? 2 : 0;
  mumps->par = 1;
  mumps->comm_fortran = WORLD;
  run_job(factor, JOB_START);
  mumps->ICNTL(1) = mumps->ICNTL(2) = mumps->ICNTL(3) = mumps->ICNTL(4) = 0; /* silent */
  /* The analysis must not look at values, or a resumed run would order its unknowns differently. */
  mumps->ICNTL(6) = mumps->ICNTL(8) = 0;
  mumps->ICNTL(12) = 1;
  mumps->ICNTL(7) = 0; /* approximate minimum degree */
  /* These systems are quasi-definite, so any pivot order will do, and the solver refines what a small pivot costs.
   * At MUMPS's usual threshold a short step delays every rim pivot to one dense front. */
  mumps->CNTL(1) = 1e-9;

  mumps->n = terms[0]->n;
  mumps->nnz = 0;
  for (int t = 0; t < n_terms; t++)
    mumps->nnz += matrix_n_entries(terms[t]);
  mumps->irn = g_new(int, mumps->nnz);
  mumps->jcn = g_new(int, mumps->nnz);
  mumps->a = g_new0(double, mumps->nnz);
  gsize entry = 0;
  for (int t = 0; t < n_terms; t++)
    for (int row = 0; row < mumps->n; row++)
      for (int k = terms[t]->row_start[row]; k < terms[t]->row_start[row + 1]; k++, entry++) {
        mumps->irn[entry] = row + 1;
        mumps->jcn[entry] = terms[t]->columns[k] + 1;
      }
  return workspace_keep(workspace, factor, factor_free);
}

static gboolean explain(const Factor *factor, GError **error) {
  int code = factor->mumps.INFOG(1);
  if (code == -10 || code == -6)
    return hs_fail(error, HS_ERROR_STEP,
                   "the linear system is singular: some motion or pressure is not fixed by the equations, as when rim "
                   "nodes slide without friction or an element has collapsed");
  if (code == -13 || code == -7 || code == -5)
    return hs_fail(error, HS_ERROR_FAILED,
                   "there is not enough memory to factorise a system of %d unknowns; use "
                   "fewer nodes or a larger mesh.grading",
                   factor->mumps.n);
  return hs_fail(error, HS_ERROR_FAILED, "MUMPS failed with INFOG(1) = %d and INFOG(2) = %d", code,
                 factor->mumps.INFOG(2));
}

/* Returns whether every value is finite. */
static gboolean gather_scaled(Factor *factor) {
  DMUMPS_STRUC_C *mumps = &factor->mumps;
  for (int row = 0; row < mumps->n; row++) {
    double diagonal = 0;
    for (int t = 0; t < factor->n_terms; t++) {
      const HsMatrix *term = factor->terms[t];
      if (term->row_start[row] < term->row_start[row + 1])
        diagonal += term->values[term->row_start[row]];
    }
    factor->scaling[row] = diagonal != 0 ? 1 / sqrt(fabs(diagonal)) : 1;
  }
  gsize entry = 0;
  for (int t = 0; t < factor->n_terms; t++)
    for (int k = 0; k < matrix_n_entries(factor->terms[t]); k++, entry++) {
      mumps->a[entry] =
          factor->terms[t]->values[k] * factor->scaling[mumps->irn[entry] - 1] * factor->scaling[mumps->jcn[entry] - 1];
      if (!isfinite(mumps->a[entry]))
        return FALSE;
    }
  return TRUE;
}

/* KEEP(1) merges fronts with fewer pivots than it. The default leaves thousands of tiny ones on a plane mesh, whose
 * overhead is most of a solve. On a long strip, though, merging can run on into one dense front; the count of
 * operations shows that, for a plane mesh needs some 200 n^1.5. */
static gboolean analyse(Factor *factor) {
  DMUMPS_STRUC_C *mumps = &factor->mumps;
  int cautious = mumps->KEEP(1);
  factor->counts->analyses++;
  mumps->KEEP(1) = 12;
  if (run_job(factor, JOB_ANALYSE) >= 0 && mumps->RINFOG(1) > 500 * pow(mumps->n, 1.5)) {
    mumps->KEEP(1) = cautious;
    run_job(factor, JOB_ANALYSE);
  }
  if (mumps->INFOG(1) < 0)
    return FALSE;
  /* Measured: the overheads of both are in a ratio near 5, and dense kernels do 60 operations in the time that
   * a solve takes for one entry of the factors. */
  double entries = mumps->INFOG(20) > 0 ? mumps->INFOG(20) : -1e6 * mumps->INFOG(20);
  factor->cost = 5 + (int)(mumps->RINFOG(1) / (60 * entries));
  return TRUE;
}

static gboolean is_short_of_room(int code) { return code == -8 || code == -9 || code == -17 || code == -20; }

gboolean factor_update(Factor *factor, GError **error) {
  DMUMPS_STRUC_C *mumps = &factor->mumps;
  if (!gather_scaled(factor))
    return hs_fail(error, HS_ERROR_STEP, "the linear system has entries that are not finite");
  if (!factor->cost && !analyse(factor))
    return explain(factor, error);
  factor->counts->factorizations++;
  for (int retries = 0; is_short_of_room(run_job(factor, JOB_FACTORISE)) && retries < 10; retries++)
    mumps->ICNTL(14) = 2 * MAX(mumps->ICNTL(14), 20);
  return mumps->INFOG(1) >= 0 || explain(factor, error);
}

static void scale(const Factor *factor, double *vector) {
  for (int i = 0; i < factor->mumps.n; i++)
    vector[i] *= factor->scaling[i];
}

gboolean factor_solve(Factor *factor, double *vector, GError **error) {
  factor->counts->solves++;
  factor->mumps.rhs = vector;
  scale(factor, vector);
  if (run_job(factor, JOB_SOLVE) < 0)
    return explain(factor, error);
  scale(factor, vector);
  return TRUE;
}

const double *factor_scaling(const Factor *factor) { return factor->scaling; }
int factor_cost(const Factor *factor) { return factor->cost; }
int *factor_spare_room(Factor *factor) { return &factor->mumps.ICNTL(14); }
