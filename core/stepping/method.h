/* The numerical method in time, as a study has chosen it. */
#pragma once

#include "config/configuration.h"

typedef enum { MOTION_HARMONIC, MOTION_FLUID } MeshMotion;

typedef struct {
  Instance *hessian;
  double tolerance, absolute_tolerance;
  int max_iterations, on_limit;
} NewtonSection;

typedef struct {
  double end, step, tolerance, field_tolerance, max_step;
  int order; /* 0 if it is chosen step by step */
} TimeSection;

/* When frames are due. */
typedef struct {
  double every;
  GArray *times; /* doubles, rising from 0, which take the place of `every`; or NULL. Only for adaptive steps. */
} FrameSchedule;

typedef struct {
  const Instance *scheme;
  const NewtonSection *newton;
  HsList solvers; /* pointers to Instance */
  MeshMotion motion;
  gboolean mesh_adapts;
  const TimeSection *time;
  FrameSchedule frames;
} Method;

static inline gboolean time_adapts_steps(const TimeSection *time) { return !isnan(time->tolerance); }
static inline gboolean time_chooses_order(const TimeSection *time) { return time->order == 0; }

/* When frame number `index` is due. */
double schedule_time(const FrameSchedule *frames, gint64 index);

/* The number of the first frame that is due after `time`. */
gint64 schedule_frame_after(const FrameSchedule *frames, double time);
