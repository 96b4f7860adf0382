/* Trees of fronts that several solvers share. The lanes of a step solve systems with the same blocks, and finding a
 * tree takes longer than a factorisation. A tree depends on the blocks alone, so it does not matter which lane found
 * it. */
#pragma once

#include "solver/fronts.h"

Plans *plans_new(void);
void plans_free(Plans *plans);

/* The tree for a sum, which is a recent one if that had the same blocks. Any thread may ask. */
const FrontTree *plans_acquire(Plans *plans, MatrixSum sum, CondensationDepth depth);
void plans_release(const FrontTree *tree);
