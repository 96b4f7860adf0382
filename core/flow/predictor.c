/* Newton's backward-difference formula, summed for as long as its terms fall quickly. */
#include "flow/predictor.h"

#include "solver/vector.h"

#include <string.h>

enum { DEPTH = 4 };

struct Predictor {
  int n, known, trusted; /* counts of differences */
  double dt;
  double differences[]; /* the last solution, then its backward differences */
};

static double *difference(Predictor *predictor, int k) { return predictor->differences + (gsize)k * predictor->n; }

Predictor *predictor_get(HsWorkspace *workspace, int n) {
  Predictor *predictor = hs_workspace_memory(workspace, "hs.predictor", sizeof(Predictor) + sizeof(double[DEPTH]) * n);
  predictor->n = n;
  return predictor;
}

gboolean predictor_guess(Predictor *predictor, double dt, double *guess) {
  if (fabs(dt - predictor->dt) > 1e-6 * dt)
    predictor->known = predictor->trusted = MIN(predictor->known, 1);
  /* The stiff part of a velocity scales as 1 / dt, so that of a much shorter step would tangle the rim. */
  if (dt > 3 * predictor->dt)
    predictor_forget(predictor);
  predictor->dt = dt;
  memset(guess, 0, predictor->n * sizeof(double));
  for (int k = 0; k < predictor->trusted; k++)
    vector_add(predictor->n, guess, 1, difference(predictor, k));
  return predictor->trusted > 0;
}

void predictor_record(Predictor *predictor, const double *solution, int n_judged) {
  predictor->known = MIN(predictor->known + 1, DEPTH);
  for (int i = 0; i < predictor->n; i++) {
    double newer = solution[i];
    for (int k = 0; k < predictor->known; k++) {
      double older = difference(predictor, k)[i];
      difference(predictor, k)[i] = newer;
      newer -= older;
    }
  }
  double before = vector_dot(n_judged, solution, solution);
  for (predictor->trusted = 1; predictor->trusted < predictor->known; predictor->trusted++) {
    const double *term = difference(predictor, predictor->trusted);
    double square = vector_dot(n_judged, term, term);
    if (!(square < before / 4))
      break;
    before = square;
  }
}

void predictor_forget(Predictor *predictor) { predictor->known = predictor->trusted = 0; }
