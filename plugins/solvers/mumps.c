/* The multifrontal solver MUMPS, on one core. It is the faster on large systems. */
#include <heleshaw/factorization.h>

#include <dlfcn.h>
#include <dmumps_c.h>
#include <heleshaw/versions.h>

#ifdef MUMPS_NEEDS_MPI
#include "alone.h"
#include <mpi.h>
#endif

/* MUMPS's manual counts from one. */
#define ICNTL(i) icntl[(i)-1]
#define CNTL(i) cntl[(i)-1]
#define KEEP(i) keep[(i)-1]
#define INFOG(i) infog[(i)-1]
#define RINFOG(i) rinfog[(i)-1]

enum { JOB_START = -1, JOB_END = -2, JOB_ANALYSE = 1, JOB_FACTORISE = 2, JOB_SOLVE = 3 };

/* MUMPS keeps module variables between its instances. */
G_LOCK_DEFINE_STATIC(mumps);

static int run_job(DMUMPS_STRUC_C *mumps, int job) {
  G_LOCK(mumps);
  mumps->job = job;
  dmumps_c(mumps);
  G_UNLOCK(mumps);
  return mumps->INFOG(1);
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

/* The communicator of this process alone, as Fortran numbers it. */
static gboolean find_communicator(int *communicator, GError **error) {
#ifdef MUMPS_NEEDS_MPI
  G_LOCK(mumps);
  gboolean started = mpi_start_alone();
  G_UNLOCK(mumps);
  if (!started)
    return hs_fail(error, HS_ERROR_FAILED, "MPI, which this MUMPS needs, did not start");
  *communicator = MPI_Comm_c2f(MPI_COMM_SELF);
#else
  enum { WORLD = -987654 };
  *communicator = WORLD;
#endif
  return TRUE;
}

static void free_factors(gpointer factors) {
  DMUMPS_STRUC_C *mumps = factors;
  g_free(mumps->irn);
  g_free(mumps->jcn);
  run_job(mumps, JOB_END);
  g_free(mumps);
}

static DMUMPS_STRUC_C *start(const HsPattern *pattern, int communicator) {
  static GOnce once = G_ONCE_INIT;
  g_once(&once, use_one_blas_thread, NULL);
  DMUMPS_STRUC_C *mumps = g_new0(DMUMPS_STRUC_C, 1);
  mumps->sym = pattern->symmetry == HS_SYMMETRIC ? 2 : 0;
  mumps->par = 1;
  mumps->comm_fortran = communicator;
  run_job(mumps, JOB_START);
  g_autofree char *version = g_strndup(mumps->version_number, sizeof mumps->version_number);
  hs_note_version("mumps", g_strstrip(version));
  mumps->ICNTL(1) = mumps->ICNTL(2) = mumps->ICNTL(3) = mumps->ICNTL(4) = 0; /* silent */
  /* The analysis must not look at values, or a resumed run would order its unknowns differently. */
  mumps->ICNTL(6) = mumps->ICNTL(8) = 0;
  mumps->ICNTL(12) = 1;
  mumps->ICNTL(7) = 0; /* approximate minimum degree */
  /* These systems are quasi-definite, so any pivot order will do, and the solver refines what a small pivot costs.
   * At MUMPS's usual threshold a short step delays every rim pivot to one dense front. */
  mumps->CNTL(1) = 1e-9;

  mumps->n = pattern->n;
  mumps->nnz = pattern->row_start[pattern->n];
  mumps->irn = g_new(int, mumps->nnz);
  mumps->jcn = g_new(int, mumps->nnz);
  for (int row = 0; row < pattern->n; row++)
    for (int k = pattern->row_start[row]; k < pattern->row_start[row + 1]; k++) {
      mumps->irn[k] = row + 1;
      mumps->jcn[k] = pattern->columns[k] + 1;
    }
  return mumps;
}

static gboolean explain(const DMUMPS_STRUC_C *mumps, GError **error) {
  int code = mumps->INFOG(1);
  if (code == -10 || code == -6)
    return hs_fail(error, HS_ERROR_STEP, "MUMPS met a zero pivot");
  if (code == -13 || code == -7 || code == -5)
    return hs_fail(
        error, HS_ERROR_FAILED,
        "there is not enough memory to factorise a system of %d unknowns; use fewer nodes or a larger mesh.grading",
        mumps->n);
  return hs_fail(error, HS_ERROR_FAILED, "MUMPS failed with INFOG(1) = %d and INFOG(2) = %d", code, mumps->INFOG(2));
}

/* KEEP(1) merges fronts with fewer pivots than it. The default leaves thousands of tiny ones on a plane mesh, whose
 * overhead is most of a solve. On a long strip, though, merging can run on into one dense front; the count of
 * operations shows that, for a plane mesh needs some 200 n^1.5. */
static gpointer analyse(gpointer self, const HsPattern *pattern, int *cost, GError **error) {
  int communicator = 0;
  if (!find_communicator(&communicator, error))
    return NULL;
  DMUMPS_STRUC_C *mumps = start(pattern, communicator);
  int cautious = mumps->KEEP(1);
  mumps->KEEP(1) = 12;
  if (run_job(mumps, JOB_ANALYSE) >= 0 && mumps->RINFOG(1) > 500 * pow(mumps->n, 1.5)) {
    mumps->KEEP(1) = cautious;
    run_job(mumps, JOB_ANALYSE);
  }
  if (mumps->INFOG(1) < 0) {
    explain(mumps, error);
    free_factors(mumps);
    return NULL;
  }
  /* Measured: the overheads of both are in a ratio near 5, and dense kernels do 60 operations in the time that
   * a solve takes for one entry of the factors. */
  double entries = mumps->INFOG(20) > 0 ? mumps->INFOG(20) : -1e6 * mumps->INFOG(20);
  *cost = 5 + (int)(mumps->RINFOG(1) / (60 * entries));
  return mumps;
}

static gboolean is_short_of_room(int code) { return code == -8 || code == -9 || code == -17 || code == -20; }

static gboolean factorize(gpointer factors, const double *values, gboolean afresh, GError **error) {
  DMUMPS_STRUC_C *mumps = factors;
  mumps->a = (double *)values;
  /* ICNTL(14) is the percentage of room that MUMPS adds to its own estimate. */
  for (int retries = 0; is_short_of_room(run_job(mumps, JOB_FACTORISE)) && retries < 10; retries++)
    mumps->ICNTL(14) = 2 * MAX(mumps->ICNTL(14), 20);
  mumps->a = NULL;
  return mumps->INFOG(1) >= 0 || explain(mumps, error);
}

static gboolean solve(gpointer factors, double *vector, GError **error) {
  DMUMPS_STRUC_C *mumps = factors;
  mumps->rhs = vector;
  return run_job(mumps, JOB_SOLVE) >= 0 || explain(mumps, error);
}

static const HsSolverOps operations = {
    .analyse = analyse, .factorize = factorize, .solve = solve, .free = free_factors};

HS_PLUGIN(HS_SOLVER, "mumps", operations, .summary = "the multifrontal solver MUMPS, for large systems");
