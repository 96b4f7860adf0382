#include "stepping/pace.h"

#include <math.h>

enum { STEPS_IN_BATCH = 200 };
/* A run is recovering if a batch takes it this many times as far as the one before. */
static const double RECOVERY = 2;
/* Steps have collapsed if they are this many times shorter than the longest that the run has taken. */
static const double COLLAPSE = 100;
/* They have also collapsed if a whole batch changes the state by less than this. */
static const double LITTLE_CHANGE = 0.02;
/* Collapsed steps are warned of if the run needs more than this many of them to end. */
static const double MANY_STEPS = 1e4;
/* Other steps are warned of if the run needs more than this many. */
static const double VERY_MANY_STEPS = 5e5;

void pace_archive(Pace *pace, Archive *archive) {
  archive_real(archive, "pace.batch_start", &pace->batch_start, OPTIONAL_KEY);
  archive_real(archive, "pace.last_duration", &pace->last_duration, OPTIONAL_KEY);
  archive_real(archive, "pace.change", &pace->change, OPTIONAL_KEY);
  archive_real(archive, "pace.longest_step", &pace->longest_step, OPTIONAL_KEY);
}

double pace_note_step(Pace *pace, gint64 count, double dt, double change, double time, double end) {
  pace->longest_step = fmax(pace->longest_step, dt);
  pace->change += change;
  if (count % STEPS_IN_BATCH != 0)
    return 0;
  double duration = time - pace->batch_start, mean_step = duration / STEPS_IN_BATCH,
         remaining = (end - time) / mean_step;
  gboolean crawls =
      duration < RECOVERY * pace->last_duration &&
      remaining >
          (COLLAPSE * mean_step < pace->longest_step || pace->change < LITTLE_CHANGE ? MANY_STEPS : VERY_MANY_STEPS);
  pace->change = 0;
  pace->batch_start = time;
  pace->last_duration = duration;
  return crawls ? remaining : 0;
}
