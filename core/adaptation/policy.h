/* The mesh policy is a study's choice of remesher, with the accuracy that the mesh must meet. */
#pragma once

#include "config/configuration.h"

#include <heleshaw/remesher.h>

typedef struct {
  const Instance *remesher;
  gboolean adapts;       /* the remesher follows the error indicators */
  gboolean adapts_first; /* the remesher adapts the mesh at time zero too */
  HsGoal goal;
} MeshPolicy;

/* The goal for a mesh of this order whose errors must be smaller by a factor. */
HsGoal policy_tightened_goal(const MeshPolicy *policy, int order, double factor);

/* The advice with which a warning ends: what to change in the study to refine its mesh where that is needed. */
const char *policy_advice(const MeshPolicy *policy);
