/* The input and the result of the search for events, such as contact and pinch-off, that follows each step. */
#pragma once

#include "adaptation/policy.h"
#include "rim/clearance.h"

/* The physical event that has ended a run. */
typedef struct {
  const char *kind; /* NULL if there has been none */
  HsVec2 place;
} Event;

typedef struct {
  const HsState *before, *state;       /* at the start of the step, and at its end */
  const Clearance *clearance;          /* of the rim at the end of the step */
  const struct Approaches *approaches; /* up to the end of the step */
  const MeshPolicy *policy;
  HsLog *log;
  Event *event; /* gets the event that ends the run, if there is one */
} AcceptedStep;

#define SPLITTING_ADVICE "; to go on, set topology.pinch_off: split"
