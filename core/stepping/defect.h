/* How far a flow is from obeying the laws of flow/laws.h. */
#pragma once

#include <heleshaw/step.h>

/* The typical sizes of a state's pressure and velocity. Neither is zero. */
typedef struct {
  double pressure, speed;
} FlowScales;

FlowScales flow_scales(const HsState *state);

typedef struct {
  double size;  /* relative to the flow */
  HsVec2 place; /* where it is largest */
} Defect;

/* The scheme has solved with the forcing of `solved`, and the forcing of `exact` has been gathered for the flow that it
 * found. The defect is the difference of the two forcings at that flow. */
Defect defect_between(const HsStep *solved, const HsStep *exact);
