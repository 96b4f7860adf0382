/* Step control, for any scheme: how long a step is, and what follows when one fails. */
#pragma once

#include "stepping/scales.h"
#include "stepping/stepper.h"

typedef struct {
  gint64 accepted, rejected, unconverged; /* steps */
  gint64 newton_iterations;
  double last_step; /* its length */
  gint64 last_iterations;
} StepCounts;

/* What step control carries from one step to the next. */
typedef struct {
  const Method *method;
  double next_step;
  double failed_step; /* the length of the last step that failed outright, raised a little at each success; or 0 */
  double mesh_step;   /* the longest step that an adaptive mesh can keep up with; or 0 */
  gint64 next_order;  /* where the order is chosen step by step */
  gint64 next_frame;  /* the number of the next frame that is due */
  gint64 whole_steps; /* how many whole fixed steps lie behind */
  gint64 streak;      /* steps accepted since the last rejection */
  gint64 splits;      /* rejections within the present fixed step */
  StepCounts counts;
  ErrorScales scales;
} Controller;

/* A controller that is ready for the first step from this state. */
Controller controller_new(const Method *method, const HsState *state);
void controller_clear(Controller *controller);
void controller_archive(Controller *controller, Archive *archive);

/* The time in which a ripple of one node spacing relaxes, near enough: h^3 / (M sigma), for the shortest h. */
double grid_relaxation_time(const HsState *state);

/* The length of the very short step that gives the first state its flow. */
double probing_step(const Method *method, const HsState *state);

/* Tries steps until one is accepted, and returns the state after it, with that rim's clearance. */
HsState *controller_step(Controller *controller, Stepper *stepper, const HsState *state, HsLog *log,
                         Clearance *clearance, GError **error);

/* Whether a frame has fallen due by this time. It then counts as written. */
gboolean controller_take_due_frame(Controller *controller, double time);

/* Forgets the limits that earlier steps have set, after a change of topology. The next step is at most `longest`. */
void controller_restart(Controller *controller, double longest);
