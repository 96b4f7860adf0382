/* A simulation is the present state of a run, with the part that each module carries from one step to the next. Both
 * stages of a run, the time loop and the analysis, work on it. */
#pragma once

#include "adaptation/remesh.h"
#include "adaptation/resolution.h"
#include "events/approach.h"
#include "events/changes.h"
#include "events/neck.h"

#include <heleshaw/study.h>

typedef struct {
  HsState *state;
  Stepper *stepper; /* for the state's mesh */
  Team *team;       /* NULL until the run is given threads */
  const Method *method;
  HsLog *log;
  Costs costs;
  Controller controller;
  Remeshing remeshing;
  ResolutionHistory resolution;
  NeckHistory neck;
  Approaches approaches;
  ChangeHistory changes;
  double initial_area, initial_volume;
} Simulation;

/* A simulation that has no state yet. Its clock starts now. */
Simulation simulation_new(void);
void simulation_clear(Simulation *simulation);

/* Takes ownership of a state on a new mesh. */
void simulation_adopt(Simulation *simulation, HsState *state);

/* Initialises each module's part of the simulation from the present state. */
void simulation_begin(Simulation *simulation, const MeshPolicy *policy);

/* Asks the remesher, and returns the state on the new mesh, or NULL. `indicators` is NULL unless they have just been
 * computed. `sensitivity` is that of a RemeshQuery. */
HsState *simulation_remesh(Simulation *simulation, const HsIndicators *indicators, double sensitivity);

/* Moves the rear end of a channel that follows a finger, if that is due. Returns the state on the new mesh, or NULL. */
HsState *simulation_adjust_tail(Simulation *simulation, gboolean is_urgent);

void simulation_save(Simulation *simulation, Archive *archive);
gboolean simulation_load(Simulation *simulation, const HsStudy *study, Archive *archive, GError **error);
