/* The matrices whose sum a velocity-pressure system is solved with. */
#pragma once

#include <heleshaw/scheme.h>

typedef struct {
  HsMatrix *matrices[6];
  int count;
  HsSolver *solver;
} Terms;

/* They are `first` unless that is NULL, the system's own matrices, and those of the chamber and the step's gap drags,
 * which this assembles. `name` is the workspace's name for them. They are valid until the next call with that name. */
const Terms *terms_get(const HsSystem *system, const HsStep *step, HsMatrix *first, const char *name);
