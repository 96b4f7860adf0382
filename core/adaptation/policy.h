/* How a study wants its mesh kept. */
#pragma once

#include "config/configuration.h"

#include <heleshaw/remesher.h>

typedef struct {
  const Instance *remesher;
  gboolean adapts;       /* the remesher follows the error indicators */
  gboolean adapts_first; /* it does so at time zero too */
  HsGoal goal;
} MeshPolicy;

/* The end of a warning: what to change in the study so that its mesh is finer where it has to be. */
const char *policy_advice(const MeshPolicy *policy);
