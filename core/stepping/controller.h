/* Step control, for any scheme: how long a step is, and what follows when one fails. */
#pragma once

#include "stepping/disturbance.h"
#include "stepping/pace.h"

typedef struct {
  gint64 accepted, rejected, unconverged; /* steps */
  gint64 newton_iterations;
  double last_step;       /* the length of the last accepted step */
  gint64 last_iterations; /* Newton iterations in that step */
} StepCounts;

/* What step control carries from one step to the next. */
typedef struct {
  const Method *method;
  double next_step;   /* the planned length of the next step */
  double failed_step; /* the length of the last step that failed outright, raised a little at each success; or 0 */
  double mesh_step;   /* the longest step that an adaptive mesh can keep up with; or 0 */
  gint64 next_order;  /* the planned order of the next step, if it is chosen step by step */
  gint64 next_frame;  /* the number of the next frame that is due */
  gint64 whole_steps; /* with fixed steps: how many multiples of time.step have been reached */
  gint64 streak;      /* steps accepted since the last rejection */
  gint64 splits;      /* rejections within the present fixed step */
  StepCounts counts;
  ErrorScales scales;
  Disturbance disturbance;
  Pace pace;
  char *last_failure; /* why the last step that failed outright did so, or NULL */
} Controller;

/* A controller that is ready for the first step from this state. */
Controller controller_new(const Method *method, const HsState *state);
void controller_clear(Controller *controller);
void controller_archive(Controller *controller, const HsState *state, Archive *archive);

/* An estimate of the time in which a ripple of one node spacing relaxes: h^3 / (M sigma), for the shortest spacing
 * h. */
double grid_relaxation_time(const HsState *state);

/* The length of the very short step from which the first state gets its pressure and velocity. */
double probing_step(const Method *method, const HsState *state);

/* Tries steps until one is accepted, and returns the state after it, with that rim's clearance. */
HsState *controller_step(Controller *controller, Stepper *stepper, Team *team, const HsState *state, HsLog *log,
                         Clearance *clearance, GError **error);

/* Returns whether a frame has fallen due by this time, and if so moves the schedule on to the next frame. */
gboolean controller_take_due_frame(Controller *controller, double time);

/* Forgets the limits that earlier steps have set, after a change of topology. The next step is at most `longest`. */
void controller_restart(Controller *controller, double longest);
