#include "adaptation/policy.h"

const char *policy_advice(const MeshPolicy *policy) {
  if (policy->adapts_first)
    return "raise mesh.max_nodes if the run has reached it, and else tighten accuracy";
  if (policy->adapts)
    return "set mesh.first: adapted, and raise mesh.max_nodes if the run has reached it";
  return "leave out mesh.boundary_nodes and remesh, so that the mesh adapts";
}
