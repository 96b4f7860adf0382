/* A first guess at the next of a sequence of solutions. */
#pragma once

#include <heleshaw/solver.h>

/* It lives in the workspace's memory, so a restart point empties it. */
typedef struct Predictor Predictor;

Predictor *predictor_get(HsWorkspace *workspace, int n);

/* Returns FALSE, and a zero guess, if it has nothing to go on. */
gboolean predictor_guess(Predictor *predictor, double dt, double *guess);

/* Takes the next solution, whose first `n_judged` entries show how smooth the sequence is. */
void predictor_record(Predictor *predictor, const double *solution, int n_judged);

void predictor_forget(Predictor *predictor);
