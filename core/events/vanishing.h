/* Drops and bodies of air that shrink to nothing. */
#pragma once

#include "events/event.h"

/* A drop or a body of air that has shrunk to nothing. */
typedef struct {
  int node; /* on its free rim */
  gboolean is_fluid;
  double radius;
  HsVec2 place;
} VanishedBody;

/* Returns a GArray of VanishedBody for the end of a step. `initial_areas` has the area with which each loop began. */
GArray *vanishing_find(const AcceptedStep *step, const GArray *initial_areas);
