/* One implicit step of advection and diffusion, as a linear system for a field's change. */
#pragma once

#include "model/model.h"

#include <heleshaw/step.h>

typedef struct {
  const Equation *equation;
  const HsStep *step;
  const HsMotion *motion; /* NULL for a steady field */
  const HsMesh *mesh;     /* after the step */
  double time;            /* of that mesh */
  const HsVec2 *drift;    /* as drift_velocities() gives it, or NULL */
  const double *values;   /* before the step */
} Transport;

/* Adds a block for each element to `matrix`, from `first_block` on, and adds to `load`, by node. `masses` gets the mass
 * in each region before the step, unless it is NULL. */
void transport_assemble(const Transport *transport, HsMatrix *matrix, int first_block, double *load, double *masses);
