/* The Hessian of the deformed perimeter, which is the rim's length after a step. The gradient is public, in
 * scheme.h. */
#pragma once

#include <heleshaw/hessian.h>
#include <heleshaw/step.h>

/* The study's Hessian plugin. */
typedef struct {
  const HsHessianOps *operations;
  gpointer self;
} Hessian;

/* The edge from a node to the next, after both have moved for dt. */
static inline HsVec2 deformed_edge(const HsRim *rim, double dt, const HsVec2 *velocity, int node) {
  int next = rim->next[node];
  return hs_add_scaled(hs_sub(rim->x[next], rim->x[node]), dt, hs_sub(velocity[next], velocity[node]));
}

/* The mean surface tension on the edge from a node to the next, or 0 on a wall. */
static inline double edge_tension(const HsStep *step, int node) {
  if (step->mesh->rim.kind[node] != HS_RIM_FREE)
    return 0;
  return step->surface_tension * (step->forcing->tension[node] + step->forcing->tension[step->mesh->rim.next[node]]) /
         2;
}

/* A matrix on the rim's edges, with the velocity of node i as unknowns 2 i and 2 i + 1. */
HsMatrix *perimeter_matrix(HsWorkspace *workspace, const HsRim *rim, int n_unknowns);

/* Sets `matrix` to (sigma tension dt / dS) <H du', v'>. */
void perimeter_hessian(HsMatrix *matrix, const HsStep *step, const HsVec2 *velocity, Hessian hessian, double caution);
