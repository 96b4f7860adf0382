/* The warning about adaptive steps that have collapsed, so that the run only crawls. */
#pragma once

#include "base/archive.h"

/* The run's steps are judged in batches. */
typedef struct {
  double batch_start;   /* the time at which the present batch began */
  double last_duration; /* of the batch before it; 0 if there has been none */
  double longest_step;
  double change; /* of the state in the present batch, as scales_change_of() measures it */
} Pace;

void pace_archive(Pace *pace, Archive *archive);

/* Notes accepted step number `count`, which has reached `time`. Returns how many more steps it would take to reach
 * `end`, if this step completes a batch that has crawled, and otherwise 0. */
double pace_note_step(Pace *pace, gint64 count, double dt, double change, double time, double end);
