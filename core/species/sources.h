/* The sources of a group's equations, linearised about the present values of its fields. */
#pragma once

#include "mesh/mesh.h"
#include "species/group.h"

/* Where and when the sources are taken. */
typedef struct {
  const HsState *state; /* has the time and the fields */
  Mesh *mesh;           /* over which loads are integrated: the state's, or the same one after a step */
  double dt;            /* a source that depends on t is the mean over a step of this length; 0 for steady fields */
  HsLog *log;
  gboolean is_guess; /* the fields are far from a solution, and may pass a formula's pole between two nodes */
} SourceSite;

/* Whether the nodal values of every source can stand for it. */
gboolean sources_can_be_interpolated(const Group *group, const HsState *state);

/* Fills the rates, the loads and their slopes. At a guess, every source is interpolated. */
gboolean sources_linearize(Group *group, SourceSite site, GError **error);

/* Adds factor times the linearised sources to the system: their values to `load`, and their slopes to the matrices. */
void sources_assemble(const Group *group, const HsMesh *mesh, double factor, double *load);

/* Adds the slopes times the change to the rates and the loads, which then equal the linearised sources that the solved
 * system has used. */
void sources_update_rates(Group *group, const HsMesh *mesh, const double *change);
