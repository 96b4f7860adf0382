/* The terms of a chamber in a velocity-pressure system. */
#pragma once

#include <heleshaw/scheme.h>

/* Each is NULL if the system has no use for it. */
typedef struct {
  HsMatrix *nodes, *edges;
} Boundary;

const Boundary *boundary_assemble(const HsSystem *system, const HsStep *step);

void boundary_add_load(HsSystem *system, const HsStep *step);

/* Gives the system's unknowns the ports' pressures, so that their large weight is no part of the first residual. */
void boundary_set_pressures(HsSystem *system, const HsStep *step);

/* Whether a node has a port's pressure. */
static inline gboolean has_port_pressure(const HsRim *rim, int node) {
  return rim->kind[node] == HS_RIM_PRESSURE_PORT || rim->kind[rim->previous[node]] == HS_RIM_PRESSURE_PORT;
}
