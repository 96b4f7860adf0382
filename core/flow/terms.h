/* The matrix of a velocity-pressure system as a sum of terms, with the solver for that sum. */
#pragma once

#include <heleshaw/scheme.h>

typedef struct {
  HsMatrix *matrices[10];
  int count;
  HsSolver *solver;
} Terms;

/* Returns these terms, in order:
 *   - `first`, unless it is NULL;
 *   - the system's own matrices;
 *   - the matrices of the chamber, of the forcing's implicit terms and of its gap drags, which this function assembles.
 * The workspace keeps the terms under `name`, and they are valid until the next call with that name. */
const Terms *terms_get(const HsSystem *system, const HsStep *step, HsMatrix *first, const char *name);
