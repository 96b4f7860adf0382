/* A lane takes substeps, which are steps of first order: it gathers the forcing, runs the scheme, moves the mesh and
 * advances the couplings. It owns all that it writes to, so different lanes can run in different threads. */
#pragma once

#include "base/timers.h"
#include "flow/newton.h"
#include "mesh/mesh.h"
#include "model/model.h"
#include "stepping/method.h"

/* What a run has cost so far. */
typedef struct {
  Timers timers;
  SolverCounts solver;
  gint64 substeps; /* within the accepted steps, and within an analysis */
} Costs;

/* What the lanes of one mesh share. They only read it, except for the plans, which have a lock. */
typedef struct {
  const Model *model;
  const Method *method;
  Mesh *fresh; /* the mesh as it was made */
  Plans *plans;
  HsNewtonSettings newton;
  double precision;     /* as in HsStep */
  double max_tolerance; /* as in Solvers */
} LaneSettings;

typedef struct Lane Lane;

/* The settings must outlive the lane. */
Lane *lane_new(const LaneSettings *settings);
void lane_free(Lane *lane);

/* What the schemes reported, over some substeps. */
typedef struct {
  int iterations;
  gboolean unconverged;
  double stable_step, advisable_step; /* as in HsMotion, of the last substep */
} SchemeReport;

/* A replacement for the usual motion of the mesh. `move` gets the scheme's rim velocity, moves the mesh, and overwrites
 * that velocity with the one that it has used. */
typedef struct {
  gboolean (*move)(gpointer data, const HsStep *step, HsVec2 *rim_velocity, Mesh *mesh, GError **error);
  gpointer data;
} MeshMover;

typedef struct {
  const HsState *from;
  double dt;
  gboolean is_last; /* of its step, so the velocity field is wanted for the results */
  MeshMover mover;  /* zero for the usual motion */
} Substep;

HsState *lane_advance(Lane *lane, Substep substep, SchemeReport *report, GError **error);

/* Solves for the steady fields of a state, and gives it the pressure and velocity of a step of length dt that is not
 * taken. */
gboolean lane_probe(Lane *lane, HsState *state, double dt, GError **error);

/* Calls harmonic_displace() with the lane's Laplacian. */
gboolean lane_displace(Lane *lane, const HsVec2 *moves, Mesh *mesh, GError **error);

/* The forcing of the lane's last substep or probe, and the stability limit that the scheme gave there, or 0. */
const HsForcing *lane_forcing(const Lane *lane);
double lane_stable_step(const Lane *lane);

/* Erases what the lane's solvers remember of earlier steps. */
void lane_forget(Lane *lane);

/* Adds the lane's costs and warnings since the last call to those of the run. */
void lane_hand_over(Lane *lane, Costs *costs, HsLog *log);
