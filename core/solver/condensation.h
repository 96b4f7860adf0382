/* The numerical work on a tree of fronts. With P for some pivots and B for the rest of their front, eliminating the
 * pivots leaves the Schur complement
 *
 *   S = A_BB - A_BP A_PP^-1 A_PB
 *
 * The pivots are taken in the planned order, whatever their values. That is stable for the definite and quasi-definite
 * systems of this problem, and the solver's iteration repairs or detects any loss of accuracy. */
#pragma once

#include "solver/fronts.h"

typedef struct Condensation Condensation;

/* The tree must outlive the result. */
Condensation *condensation_new(const FrontTree *tree);
void condensation_free(Condensation *condensation);

/* Gets the Schur complement of a root: a matrix on its border, stored by rows. A symmetric one has only its upper
 * triangle. */
typedef void (*RootFunc)(gpointer data, const Front *root, const double *entries, gsize stride);

/* Eliminates the pivots, with the blocks' present values. Returns FALSE if a pivot is zero or not finite. */
gboolean condensation_update(Condensation *condensation, MatrixSum sum, RootFunc take_root, gpointer data);

/* The two halves of a solve, which overwrite a right-hand side with the solution. Between them, the caller must solve
 * for the unknowns that are not eliminated, in place. */
void condensation_forward(const Condensation *condensation, double *vector);
void condensation_backward(const Condensation *condensation, double *vector);

/* Roughly how many iterations of the solver cost as much as an update. */
double condensation_cost(const Condensation *condensation);
