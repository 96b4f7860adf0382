/* CHOLMOD's simplicial L D L^T for symmetric matrices, and KLU's L U for the others. Both work column by column,
 * without the dense kernels of MUMPS but also without its overhead, so they are faster than MUMPS on small systems.
 *
 * Both libraries take compressed columns, so they read the core's compressed rows as the transposed matrix. */
#include <heleshaw/factorization.h>

#include <cholmod.h>
#include <heleshaw/versions.h>
#include <klu.h>
#include <string.h>

/* The measured cost of a factorisation, in solves, is a fixed part plus the ratio of their operation counts divided by
 * OPERATION_RATIO_DIVISOR. The time of a solve includes the matrix-vector product of one of the core's iterations.
 * CHOLMOD's fixed part is the larger, since it permutes the matrix and traverses the elimination tree each time. */
enum { CHOLMOD_FIXED_COST = 11, KLU_FIXED_COST = 5, OPERATION_RATIO_DIVISOR = 2 };
/* KLU keeps its pivot order while the ratio of the smallest pivot to the largest stays above this value. */
static const double MIN_PIVOT_RATIO = 1e-8;

typedef struct {
  int max_symmetric, max_general;
} SuiteSparse;

typedef struct {
  cholmod_common common;
  cholmod_sparse matrix;
  cholmod_factor *factor;
  cholmod_dense *solution, *scratch[2];
} Ldl;

typedef struct {
  klu_common common;
  klu_symbolic *symbolic;
  klu_numeric *numeric;
} Lu;

typedef struct {
  const HsPattern *pattern;
  Ldl ldl; /* of a symmetric matrix */
  Lu lu;   /* of any other */
} Factors;

static gboolean is_symmetric(const Factors *factors) { return factors->pattern->symmetry == HS_SYMMETRIC; }

static gboolean fail(const Factors *factors, GError **error) {
  int status = is_symmetric(factors) ? factors->ldl.common.status : factors->lu.common.status;
  if (status > 0)
    return hs_fail(error, HS_ERROR_STEP, "SuiteSparse met a zero pivot");
  return hs_fail(error, HS_ERROR_FAILED,
                 "SuiteSparse failed with status %d on a system of %d unknowns; try solver: mumps", status,
                 factors->pattern->n);
}

static void free_factors(gpointer data) {
  Factors *factors = data;
  if (is_symmetric(factors)) {
    Ldl *ldl = &factors->ldl;
    cholmod_free_factor(&ldl->factor, &ldl->common);
    cholmod_free_dense(&ldl->solution, &ldl->common);
    cholmod_free_dense(&ldl->scratch[0], &ldl->common);
    cholmod_free_dense(&ldl->scratch[1], &ldl->common);
    cholmod_finish(&ldl->common);
  } else {
    klu_free_numeric(&factors->lu.numeric, &factors->lu.common);
    klu_free_symbolic(&factors->lu.symbolic, &factors->lu.common);
  }
  g_free(factors);
}

/* This function and analyse_lu() return the operation count of a factorisation over that of a solve, or 0 on
 * failure. */
static double analyse_ldl(Ldl *ldl, const HsPattern *pattern) {
  cholmod_start(&ldl->common);
  ldl->common.print = 0;
  ldl->common.supernodal = CHOLMOD_SIMPLICIAL;
  ldl->common.nmethods = 1;
  ldl->common.method[0].ordering = CHOLMOD_AMD;
  ldl->matrix = (cholmod_sparse){.nrow = pattern->n,
                                 .ncol = pattern->n,
                                 .nzmax = pattern->row_start[pattern->n],
                                 .p = (void *)pattern->row_start,
                                 .i = (void *)pattern->columns,
                                 .stype = -1,
                                 .itype = CHOLMOD_INT,
                                 .xtype = CHOLMOD_PATTERN,
                                 .dtype = CHOLMOD_DOUBLE,
                                 .sorted = TRUE,
                                 .packed = TRUE};
  ldl->factor = cholmod_analyze(&ldl->matrix, &ldl->common);
  ldl->matrix.xtype = CHOLMOD_REAL;
  return ldl->factor ? ldl->common.fl / (4 * ldl->common.lnz) : 0;
}

static double analyse_lu(Lu *lu, const HsPattern *pattern) {
  klu_defaults(&lu->common);
  /* The core has scaled the matrix, and a mesh's matrix has no block triangular form to find. */
  lu->common.scale = -1;
  lu->common.btf = FALSE;
  lu->symbolic = klu_analyze(pattern->n, (int *)pattern->row_start, (int *)pattern->columns, &lu->common);
  return lu->symbolic ? (lu->symbolic->est_flops + 1) / (4 * lu->symbolic->lnz) : 0;
}

static void note_version(void) {
  int parts[3] = {0};
  SuiteSparse_version(parts);
  g_autofree char *version = g_strdup_printf("%d.%d.%d", parts[0], parts[1], parts[2]);
  hs_note_version("suitesparse", version);
}

static gpointer analyse(gpointer self, const HsPattern *pattern, int *cost, GError **error) {
  note_version();
  Factors *factors = g_new0(Factors, 1);
  factors->pattern = pattern;
  double ratio = is_symmetric(factors) ? analyse_ldl(&factors->ldl, pattern) : analyse_lu(&factors->lu, pattern);
  *cost = (is_symmetric(factors) ? CHOLMOD_FIXED_COST : KLU_FIXED_COST) + (int)(ratio / OPERATION_RATIO_DIVISOR);
  if (ratio > 0)
    return factors;
  fail(factors, error);
  free_factors(factors);
  return NULL;
}

/* Reuses the pivot order of the last factorisation, unless a pivot has become too small or `afresh` forbids it. */
static gboolean factorize_lu(Lu *lu, const HsPattern *pattern, double *values, gboolean afresh) {
  int *starts = (int *)pattern->row_start, *indices = (int *)pattern->columns;
  if (!afresh && lu->numeric && klu_refactor(starts, indices, values, lu->symbolic, lu->numeric, &lu->common) &&
      klu_rcond(lu->symbolic, lu->numeric, &lu->common) && lu->common.rcond > MIN_PIVOT_RATIO)
    return TRUE;
  klu_free_numeric(&lu->numeric, &lu->common);
  lu->numeric = klu_factor(starts, indices, values, lu->symbolic, &lu->common);
  return lu->numeric != NULL;
}

static gboolean factorize(gpointer data, const double *values, gboolean afresh, GError **error) {
  Factors *factors = data;
  if (!is_symmetric(factors))
    return factorize_lu(&factors->lu, factors->pattern, (double *)values, afresh) || fail(factors, error);
  Ldl *ldl = &factors->ldl;
  ldl->matrix.x = (void *)values;
  return (cholmod_factorize(&ldl->matrix, ldl->factor, &ldl->common) && ldl->common.status == CHOLMOD_OK) ||
         fail(factors, error);
}

static gboolean solve(gpointer data, double *vector, GError **error) {
  Factors *factors = data;
  int n = factors->pattern->n;
  if (!is_symmetric(factors))
    return klu_tsolve(factors->lu.symbolic, factors->lu.numeric, n, 1, vector, &factors->lu.common) ||
           fail(factors, error);
  Ldl *ldl = &factors->ldl;
  cholmod_dense load = {
      .nrow = n, .ncol = 1, .nzmax = n, .d = n, .x = vector, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE};
  if (!cholmod_solve2(CHOLMOD_A, ldl->factor, &load, NULL, &ldl->solution, NULL, &ldl->scratch[0], &ldl->scratch[1],
                      &ldl->common))
    return fail(factors, error);
  memcpy(vector, ldl->solution->x, n * sizeof(double));
  return TRUE;
}

static gboolean wants(gpointer data, const HsPattern *pattern) {
  const SuiteSparse *self = data;
  return pattern->n <= (pattern->symmetry == HS_SYMMETRIC ? self->max_symmetric : self->max_general);
}

static const HsParam parameters[] = {
    HS_PARAM(SuiteSparse, max_symmetric, INTEGER,
             "a symmetric system of more unknowns goes to the next solver, if there is one", .fallback = "30000",
             .range = "[0, inf)"),
    HS_PARAM(SuiteSparse, max_general, INTEGER, "the same for a system that is not symmetric", .fallback = "20000",
             .range = "[0, inf)"),
    {0},
};

static const HsSolverOps operations = {
    .analyse = analyse, .factorize = factorize, .solve = solve, .free = free_factors, .wants = wants};

HS_PLUGIN(HS_SOLVER, "suitesparse", operations, .summary = "CHOLMOD and KLU, for small systems",
          .size = sizeof(SuiteSparse), .parameters = parameters, .orders = HS_ALL_ORDERS, .thread_safe = TRUE);
