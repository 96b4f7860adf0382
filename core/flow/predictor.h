/* The predictor extrapolates a sequence of solutions, to give Newton's method its first guess at the next. */
#pragma once

#include <heleshaw/solver.h>

/* A predictor lives in the workspace's memory, so a restart point erases its history. */
typedef struct Predictor Predictor;

Predictor *predictor_get(HsWorkspace *workspace, int n);

/* Returns FALSE, and a zero guess, if there is no earlier solution that can be used. */
gboolean predictor_guess(Predictor *predictor, double dt, double *guess);

/* Records the next solution. The smoothness of the sequence is measured on its first `n_measured` entries. */
void predictor_record(Predictor *predictor, const double *solution, int n_measured);

void predictor_forget(Predictor *predictor);
