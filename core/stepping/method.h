/* The numerical method in time, as a study has chosen it. */
#pragma once

#include "config/configuration.h"
#include "solver/workspace.h"

/* Whether interior nodes follow the harmonic extension of the rim's motion, or the flow. */
typedef enum { MOTION_HARMONIC, MOTION_FLUID } MeshMotion;

/* The keys of the study's `newton`. */
typedef struct {
  Instance *hessian;
  double tolerance, absolute_tolerance;
  int max_iterations, on_limit;
} NewtonSection;

/* The keys of the study's `time`. A real key that has no value is NAN. */
typedef struct {
  double end, step, tolerance, field_tolerance, max_step;
  int order; /* 0 if it is chosen step by step */
} TimeSection;

/* When frames are due. */
typedef struct {
  double every;
  GArray *times; /* NULL, or for adaptive steps a list of doubles, rising from 0, that replaces `every` */
} FrameSchedule;

typedef struct {
  const Instance *scheme;
  const NewtonSection *newton;
  HsList solvers; /* pointers to Instance */
  CondensationDepth condensation;
  MeshMotion motion;
  gboolean mesh_adapts;
  double accuracy, field_accuracy; /* that the study asks of the whole run, or NAN */
  double refinement; /* the local errors are held to this many times less than those, and than the tolerances */
  const TimeSection *time;
  FrameSchedule frames;
} Method;

static inline gboolean time_adapts_steps(const TimeSection *time) { return !isnan(time->tolerance); }
static inline gboolean time_chooses_order(const TimeSection *time) { return time->order == 0; }

/* When frame number `index` is due. */
double schedule_time(const FrameSchedule *frames, gint64 index);

/* The number of the first frame that is due after `time`. */
gint64 schedule_frame_after(const FrameSchedule *frames, double time);
