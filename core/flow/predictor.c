/* Newton's backward-difference formula, summed for as long as its terms fall quickly. */
#include "flow/predictor.h"

#include "solver/vector.h"

#include <string.h>

/* The most terms of the formula that are kept. */
enum { DEPTH = 4 };

struct Predictor {
  int n;        /* the length of a solution */
  int n_stored; /* the terms that `differences` holds */
  int n_used;   /* the leading terms that enter a guess */
  double dt;
  double differences[]; /* the last solution, then its backward differences */
};

static double *difference(Predictor *predictor, int k) { return predictor->differences + (gsize)k * predictor->n; }

Predictor *predictor_get(HsWorkspace *workspace, int n) {
  Predictor *predictor = hs_workspace_memory(workspace, "hs.predictor", sizeof(Predictor) + sizeof(double[DEPTH]) * n);
  predictor->n = n;
  return predictor;
}

/* Differences need equal steps. Two steps count as equal if they differ by less than this fraction. */
static const double SAME_STEP = 1e-6;
/* The history is dropped if the step grows by more than this factor. The stiff part of a velocity scales as 1 / dt, so
 * the velocity of a much shorter step would tangle the rim. */
static const double MOST_STEP_GROWTH = 3;

gboolean predictor_guess(Predictor *predictor, double dt, double *guess) {
  if (fabs(dt - predictor->dt) > SAME_STEP * dt)
    predictor->n_stored = predictor->n_used = MIN(predictor->n_stored, 1);
  if (dt > MOST_STEP_GROWTH * predictor->dt)
    predictor_forget(predictor);
  predictor->dt = dt;
  memset(guess, 0, predictor->n * sizeof(double));
  for (int k = 0; k < predictor->n_used; k++)
    vector_add(predictor->n, guess, 1, difference(predictor, k));
  return predictor->n_used > 0;
}

/* A term is used only if its squared norm is this many times smaller than that of the term before. */
static const double LEAST_TERM_DECAY = 4;

void predictor_record(Predictor *predictor, const double *solution, int n_measured) {
  predictor->n_stored = MIN(predictor->n_stored + 1, DEPTH);
  for (int i = 0; i < predictor->n; i++) {
    double newer = solution[i];
    for (int k = 0; k < predictor->n_stored; k++) {
      double older = difference(predictor, k)[i];
      difference(predictor, k)[i] = newer;
      newer -= older;
    }
  }
  double before = vector_dot(n_measured, solution, solution);
  for (predictor->n_used = 1; predictor->n_used < predictor->n_stored; predictor->n_used++) {
    const double *term = difference(predictor, predictor->n_used);
    double square = vector_dot(n_measured, term, term);
    if (!(square < before / LEAST_TERM_DECAY))
      break;
    before = square;
  }
}

void predictor_forget(Predictor *predictor) { predictor->n_stored = predictor->n_used = 0; }
