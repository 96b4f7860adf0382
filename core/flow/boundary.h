/* The terms that a chamber adds to a velocity-pressure system: walls, contact points, ports and trapped air. */
#pragma once

#include <heleshaw/scheme.h>

/* The chamber's matrices, with a block for each rim node and for each rim edge. One that the system does not need is
 * NULL. */
typedef struct {
  HsMatrix *nodes, *edges;
} Boundary;

const Boundary *boundary_assemble(const HsSystem *system, const HsStep *step);

void boundary_add_load(HsSystem *system, const HsStep *step);

/* Sets the pressure unknowns at pressure ports to the given values, so that the large penalty terms are absent from the
 * first residual. */
void boundary_set_pressures(HsSystem *system, const HsStep *step);

/* Whether a node has a port's pressure. */
static inline gboolean has_port_pressure(const HsRim *rim, int node) {
  return rim->kind[node] == HS_RIM_PRESSURE_PORT || rim->kind[rim->previous[node]] == HS_RIM_PRESSURE_PORT;
}
