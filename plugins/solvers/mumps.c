/* The multifrontal solver MUMPS, on one core. On large systems it is faster than SuiteSparse. */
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
enum { SYM_UNSYMMETRIC = 0, SYM_INDEFINITE = 2, ORDERING_AMD = 0 };

/* Values of INFOG(1). */
enum {
  ERROR_ANALYSIS_REAL_ALLOCATION = -5,
  ERROR_STRUCTURALLY_SINGULAR = -6,
  ERROR_ANALYSIS_INTEGER_ALLOCATION = -7,
  ERROR_INTEGER_WORKSPACE = -8,
  ERROR_REAL_WORKSPACE = -9,
  ERROR_NUMERICALLY_SINGULAR = -10,
  ERROR_ALLOCATION = -13,
  ERROR_SEND_BUFFER = -17,
  ERROR_RECEIVE_BUFFER = -20,
};

/* The relative threshold for pivoting. These systems are quasi-definite, so they can be factorised in any pivot order,
 * and the core's iteration recovers the accuracy that a small pivot loses. At MUMPS's default threshold, a short time
 * step would delay every pivot of the rim to one dense front. */
static const double PIVOT_THRESHOLD = 1e-9;

/* The analysis amalgamates fronts that have fewer pivots than this. On a plane mesh, MUMPS's default leaves thousands
 * of tiny fronts, whose overhead is most of the time of a solve. */
enum { AMALGAMATION_PIVOTS = 12 };
/* On a long strip, amalgamation can run on until one dense front is left. A plane mesh needs about 200 n^1.5 operations
 * to factorise, so an estimate above this multiple of n^1.5 shows that this has happened. */
static const double MAX_OPERATIONS_FACTOR = 500;

/* Measured: the overhead of a factorisation is that of about FIXED_COST solves, and the dense kernels do
 * OPERATIONS_PER_ENTRY operations in the time that a solve spends on one entry of the factors. */
enum { FIXED_COST = 5, OPERATIONS_PER_ENTRY = 60 };

/* A factorisation that runs out of workspace is retried with twice the margin, which is a percentage. */
enum { MAX_WORKSPACE_RETRIES = 10, MIN_WORKSPACE_MARGIN = 20 };

/* All instances of MUMPS share its Fortran module variables, so only one may run at a time. */
G_LOCK_DEFINE_STATIC(mumps);

static int run_job(DMUMPS_STRUC_C *mumps, int job) {
  G_LOCK(mumps);
  mumps->job = job;
  dmumps_c(mumps);
  G_UNLOCK(mumps);
  return mumps->INFOG(1);
}

/* The frontal matrices of a plane mesh are too small to gain from threads, and with one thread the results do not
 * depend on the number of cores. */
static gpointer use_one_blas_thread(gpointer unused) {
  void (*set_threads)(int) = NULL;
  *(void **)&set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
  if (set_threads)
    set_threads(1);
  return NULL;
}

/* Finds the Fortran handle of an MPI communicator that holds only this process. */
static gboolean find_communicator(int *communicator, GError **error) {
#ifdef MUMPS_NEEDS_MPI
  G_LOCK(mumps);
  gboolean started = mpi_start_alone();
  G_UNLOCK(mumps);
  if (!started)
    return hs_fail(error, HS_ERROR_FAILED, "MPI, which this MUMPS needs, did not start");
  *communicator = MPI_Comm_c2f(MPI_COMM_SELF);
#else
  enum { USE_COMM_WORLD = -987654 };
  *communicator = USE_COMM_WORLD;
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
  mumps->sym = pattern->symmetry == HS_SYMMETRIC ? SYM_INDEFINITE : SYM_UNSYMMETRIC;
  mumps->par = 1;
  mumps->comm_fortran = communicator;
  run_job(mumps, JOB_START);
  g_autofree char *version = g_strndup(mumps->version_number, sizeof mumps->version_number);
  hs_note_version("mumps", g_strstrip(version));
  mumps->ICNTL(1) = mumps->ICNTL(2) = mumps->ICNTL(3) = mumps->ICNTL(4) = 0; /* silent */
  /* The analysis must not look at values, or a resumed run would order its unknowns differently. */
  mumps->ICNTL(6) = mumps->ICNTL(8) = 0;
  mumps->ICNTL(12) = 1;
  mumps->ICNTL(16) = 1;           /* a build with OpenMP would start threads of its own, which change the last bits */
  mumps->ICNTL(7) = ORDERING_AMD; /* approximate minimum degree */
  mumps->CNTL(1) = PIVOT_THRESHOLD;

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

static gboolean fail_with_status(const DMUMPS_STRUC_C *mumps, GError **error) {
  int code = mumps->INFOG(1);
  if (code == ERROR_NUMERICALLY_SINGULAR || code == ERROR_STRUCTURALLY_SINGULAR)
    return hs_fail(error, HS_ERROR_STEP, "MUMPS met a zero pivot");
  if (code == ERROR_ALLOCATION || code == ERROR_ANALYSIS_INTEGER_ALLOCATION || code == ERROR_ANALYSIS_REAL_ALLOCATION)
    return hs_fail(
        error, HS_ERROR_FAILED,
        "there is not enough memory to factorise a system of %d unknowns; use fewer nodes or a larger mesh.grading",
        mumps->n);
  return hs_fail(error, HS_ERROR_FAILED, "MUMPS failed with INFOG(1) = %d and INFOG(2) = %d", code, mumps->INFOG(2));
}

/* KEEP(1) is the threshold for amalgamation, and RINFOG(1) is the estimated number of operations of a factorisation. */
static gpointer analyse(gpointer self, const HsPattern *pattern, int *cost, GError **error) {
  int communicator = 0;
  if (!find_communicator(&communicator, error))
    return NULL;
  DMUMPS_STRUC_C *mumps = start(pattern, communicator);
  int default_amalgamation = mumps->KEEP(1);
  mumps->KEEP(1) = AMALGAMATION_PIVOTS;
  if (run_job(mumps, JOB_ANALYSE) >= 0 && mumps->RINFOG(1) > MAX_OPERATIONS_FACTOR * pow(mumps->n, 1.5)) {
    mumps->KEEP(1) = default_amalgamation;
    run_job(mumps, JOB_ANALYSE);
  }
  if (mumps->INFOG(1) < 0) {
    fail_with_status(mumps, error);
    free_factors(mumps);
    return NULL;
  }
  /* INFOG(20) estimates the number of entries in the factors. A negative value counts them in millions. */
  double entries = mumps->INFOG(20) > 0 ? mumps->INFOG(20) : -1e6 * mumps->INFOG(20);
  *cost = FIXED_COST + (int)(mumps->RINFOG(1) / (OPERATIONS_PER_ENTRY * entries));
  return mumps;
}

static gboolean is_out_of_workspace(int code) {
  return code == ERROR_INTEGER_WORKSPACE || code == ERROR_REAL_WORKSPACE || code == ERROR_SEND_BUFFER ||
         code == ERROR_RECEIVE_BUFFER;
}

static gboolean factorize(gpointer factors, const double *values, gboolean afresh, GError **error) {
  DMUMPS_STRUC_C *mumps = factors;
  mumps->a = (double *)values;
  /* ICNTL(14) is the margin, in per cent, that MUMPS adds to its estimate of the workspace. */
  for (int retries = 0; is_out_of_workspace(run_job(mumps, JOB_FACTORISE)) && retries < MAX_WORKSPACE_RETRIES;
       retries++)
    mumps->ICNTL(14) = 2 * MAX(mumps->ICNTL(14), MIN_WORKSPACE_MARGIN);
  mumps->a = NULL;
  return mumps->INFOG(1) >= 0 || fail_with_status(mumps, error);
}

static gboolean solve(gpointer factors, double *vector, GError **error) {
  DMUMPS_STRUC_C *mumps = factors;
  mumps->rhs = vector;
  return run_job(mumps, JOB_SOLVE) >= 0 || fail_with_status(mumps, error);
}

static const HsSolverOps operations = {
    .analyse = analyse, .factorize = factorize, .solve = solve, .free = free_factors};

HS_PLUGIN(HS_SOLVER, "mumps", operations, .summary = "the multifrontal solver MUMPS, for large systems",
          .orders = HS_ALL_ORDERS, .thread_safe = TRUE);
