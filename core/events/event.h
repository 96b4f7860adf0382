/* What the search for events is given after each step, and what it finds. */
#pragma once

#include "adaptation/policy.h"
#include "rim/clearance.h"

/* The physical event that has ended a run. */
typedef struct {
  const char *kind; /* NULL if there has been none */
  HsVec2 place;
} Event;

typedef struct {
  const HsState *before, *state; /* at the start of the step, and at its end */
  const Clearance *clearance;    /* of the rim at its end */
  const MeshPolicy *policy;
  HsLog *log;
  Event *event; /* gets whatever ends the run */
} AcceptedStep;

#define SPLITTING_ADVICE "; to go on, set topology.pinch_off: split"
