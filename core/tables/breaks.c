#include "tables/breaks.h"

#include <glib.h>
#include <stdlib.h>

/* A step is an ordinary one up to the first factor times the longest of the others, and a jump past the second. */
static const double ORDINARY = 1.5, JUMP = 3;
/* With fewer points than this, the steps of a piece say little. */
enum { MANY_POINTS = 10 };

static HsVec2 last_of(PointRun run) { return run.x[run.n - 1]; }

static double longest_step(PointRun run) {
  double longest = 0;
  for (int i = 1; i < run.n; i++)
    longest = MAX(longest, hs_distance(run.x[i - 1], run.x[i]));
  return longest;
}

static gboolean closes(PointRun run) { return hs_distance(last_of(run), run.x[0]) <= ORDINARY * longest_step(run); }
static gboolean repeats_its_start(PointRun run) { return run.n > 3 && hs_distance(last_of(run), run.x[0]) == 0; }

static gboolean segments_cross(HsVec2 a, HsVec2 b, HsVec2 c, HsVec2 d) {
  return hs_cross(hs_sub(b, a), hs_sub(c, a)) * hs_cross(hs_sub(b, a), hs_sub(d, a)) < 0 &&
         hs_cross(hs_sub(d, c), hs_sub(a, c)) * hs_cross(hs_sub(d, c), hs_sub(b, c)) < 0;
}

/* Whether the two steps that would join the pieces into one loop cross each other, or either piece. */
static gboolean joins_cross(PointRun before, PointRun after) {
  const PointRun runs[] = {before, after};
  for (int k = 0; k < 2; k++)
    for (int i = 1; i < runs[k].n; i++)
      if (segments_cross(last_of(before), after.x[0], runs[k].x[i - 1], runs[k].x[i]) ||
          segments_cross(last_of(after), before.x[0], runs[k].x[i - 1], runs[k].x[i]))
        return TRUE;
  return segments_cross(last_of(before), after.x[0], last_of(after), before.x[0]);
}

Break run_judge_break(PointRun before, PointRun after) {
  if (before.n < 3 || after.n < 3)
    return SAME_OUTLINE;
  if (repeats_its_start(before))
    return NEW_OUTLINE;
  gboolean goes_on =
      hs_distance(last_of(before), after.x[0]) <= ORDINARY * fmax(longest_step(before), longest_step(after));
  int n_closed = closes(before) + closes(after);
  if (goes_on && n_closed < 2)
    return SAME_OUTLINE;
  if (joins_cross(before, after) || (!goes_on && (n_closed == 2 || (closes(before) && before.n >= MANY_POINTS))))
    return NEW_OUTLINE;
  return EITHER;
}

FirstPointFit run_judge_first_point(PointRun run, HsVec2 point) {
  double longest = longest_step(run), to_first = hs_distance(point, run.x[0]),
         to_last = hs_distance(point, last_of(run));
  if (MIN(to_first, to_last) == 0 ||
      (run.n >= MANY_POINTS && MAX(to_first, to_last) <= ORDINARY * longest && !closes(run)))
    return FITS_IN;
  return run.n >= MANY_POINTS && closes(run) && MAX(to_first, to_last) > JUMP * longest ? STANDS_APART : CANNOT_TELL;
}

static int rising(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int run_find_jump(PointRun loop, double *usual) {
  g_autofree double *steps = g_new(double, loop.n + 1);
  int n = 0, from = 0;
  double longest = 0;
  for (int i = 0; i < loop.n; i++) {
    steps[n] = hs_distance(loop.x[i], loop.x[(i + 1) % loop.n]);
    from = steps[n] > longest ? i : from;
    longest = MAX(longest, steps[n]);
    n += steps[n] > 0;
  }
  qsort(steps, n, sizeof(double), rising);
  for (int k = n - MAX(n / 10, 2); n >= MANY_POINTS && k < n; k++)
    if (steps[k] > JUMP * (*usual = steps[k - 1]))
      return from;
  return -1;
}
