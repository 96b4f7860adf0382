#include "events/approach.h"

/* A new sample is taken when the width has fallen to this fraction, which is far more than a remesh can change it. The
 * samples are dropped when it has risen by as much. */
static const double SAMPLED_FALL = 0.8;
/* A narrowing is slowing if, at its present deceleration, it would stop within this many times its width. */
static const double STOPPING_WIDTHS = 1.5;

void approaches_archive(Approaches *approaches, Archive *archive) {
  archive_reals(archive, "approaches", approaches, sizeof *approaches / sizeof(double), OPTIONAL_KEY);
}

void approach_note(Approach *approach, double time, double width) {
  if (SAMPLED_FALL * width > approach->widths[0])
    *approach = (Approach){.times = {time}, .widths = {isfinite(width) ? width : 0}};
  else if (width < SAMPLED_FALL * approach->widths[0] && time > approach->times[0])
    *approach = (Approach){.times = {time, approach->times[0], approach->times[1]},
                           .widths = {width, approach->widths[0], approach->widths[1]}};
}

/* The speed and the deceleration are those of the parabola through the samples. */
gboolean approach_is_slowing(const Approach *approach) {
  const double *t = approach->times, *w = approach->widths;
  if (w[2] == 0)
    return FALSE;
  double later = (w[1] - w[0]) / (t[0] - t[1]), earlier = (w[2] - w[1]) / (t[1] - t[2]),
         deceleration = 2 * (earlier - later) / (t[0] - t[2]), speed = later - deceleration * (t[0] - t[1]) / 2;
  return deceleration > 0 && speed * fabs(speed) < 2 * deceleration * STOPPING_WIDTHS * w[0];
}
