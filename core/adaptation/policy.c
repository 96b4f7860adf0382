#include "adaptation/policy.h"

#include "base/limits.h"

const char *policy_advice(const MeshPolicy *policy) {
  if (policy->adapts_first)
    return "raise mesh.max_nodes if the run has reached it, and else tighten accuracy";
  if (policy->adapts)
    return "set mesh.first: adapted, and raise mesh.max_nodes if the run has reached it";
  return "leave out mesh.boundary_nodes and remesh, so that the mesh adapts";
}

HsGoal policy_tightened_goal(const MeshPolicy *policy, int order, double factor) {
  HsGoal goal = policy->goal;
  factor = CLAMP(fmin(goal.accuracy, goal.field_accuracy) / FINEST_ACCURACY, 1, factor);
  double refinement = pow(factor, 1.0 / (order + 1));
  goal.accuracy /= factor;
  goal.field_accuracy /= factor;
  goal.coarseness /= refinement;
  goal.usual_nodes = (int)(goal.usual_nodes * refinement);
  return goal;
}
