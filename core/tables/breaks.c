#include "tables/breaks.h"

#include <glib.h>
#include <stdlib.h>

/* A step is ordinary if it is at most this many times the longest of the other steps. */
static const double ORDINARY_STEP_RATIO = 1.5;
/* A step is a jump if it is more than this many times the longest of the other steps. */
static const double JUMP_RATIO = 3;
/* With fewer points than this, the steps of a polyline are too few to judge by. */
enum { MANY_POINTS = 10 };
/* A loop may have one jump for each POINTS_PER_JUMP points, and JUMPS_IN_SHORT_LOOP jumps in any case. */
enum { POINTS_PER_JUMP = 10, JUMPS_IN_SHORT_LOOP = 2 };

static HsVec2 last_of(Polyline line) { return line.x[line.n - 1]; }

static double longest_step(Polyline line) {
  double longest = 0;
  for (int i = 1; i < line.n; i++)
    longest = MAX(longest, hs_distance(line.x[i - 1], line.x[i]));
  return longest;
}

static gboolean closes(Polyline line) {
  return hs_distance(last_of(line), line.x[0]) <= ORDINARY_STEP_RATIO * longest_step(line);
}
static gboolean repeats_its_start(Polyline line) { return line.n > 3 && hs_distance(last_of(line), line.x[0]) == 0; }

static gboolean segments_cross(HsVec2 a, HsVec2 b, HsVec2 c, HsVec2 d) {
  return hs_cross(hs_sub(b, a), hs_sub(c, a)) * hs_cross(hs_sub(b, a), hs_sub(d, a)) < 0 &&
         hs_cross(hs_sub(d, c), hs_sub(a, c)) * hs_cross(hs_sub(d, c), hs_sub(b, c)) < 0;
}

/* Whether the two segments that would join the polylines into one loop cross each other, or cross either polyline. */
static gboolean joins_cross(Polyline before, Polyline after) {
  const Polyline lines[] = {before, after};
  for (int k = 0; k < 2; k++)
    for (int i = 1; i < lines[k].n; i++)
      if (segments_cross(last_of(before), after.x[0], lines[k].x[i - 1], lines[k].x[i]) ||
          segments_cross(last_of(after), before.x[0], lines[k].x[i - 1], lines[k].x[i]))
        return TRUE;
  return segments_cross(last_of(before), after.x[0], last_of(after), before.x[0]);
}

Break polyline_classify_break(Polyline before, Polyline after) {
  if (before.n < 3 || after.n < 3)
    return SAME_OUTLINE;
  if (repeats_its_start(before))
    return NEW_OUTLINE;
  gboolean continues =
      hs_distance(last_of(before), after.x[0]) <= ORDINARY_STEP_RATIO * fmax(longest_step(before), longest_step(after));
  int n_closed = closes(before) + closes(after);
  if (continues && n_closed < 2)
    return SAME_OUTLINE;
  if (joins_cross(before, after) || (!continues && (n_closed == 2 || (closes(before) && before.n >= MANY_POINTS))))
    return NEW_OUTLINE;
  return AMBIGUOUS_BREAK;
}

FirstPointFit polyline_classify_first_point(Polyline line, HsVec2 point) {
  double longest = longest_step(line), to_first = hs_distance(point, line.x[0]),
         to_last = hs_distance(point, last_of(line));
  if (MIN(to_first, to_last) == 0 ||
      (line.n >= MANY_POINTS && MAX(to_first, to_last) <= ORDINARY_STEP_RATIO * longest && !closes(line)))
    return FITS_IN;
  return line.n >= MANY_POINTS && closes(line) && MAX(to_first, to_last) > JUMP_RATIO * longest ? STANDS_APART
                                                                                                : CANNOT_TELL;
}

static int compare_ascending(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int polyline_find_jump(Polyline loop, double *usual) {
  g_autofree double *steps = g_new(double, loop.n + 1);
  int n = 0, from = 0;
  double longest = 0;
  for (int i = 0; i < loop.n; i++) {
    steps[n] = hs_distance(loop.x[i], loop.x[(i + 1) % loop.n]);
    from = steps[n] > longest ? i : from;
    longest = MAX(longest, steps[n]);
    n += steps[n] > 0;
  }
  qsort(steps, n, sizeof(double), compare_ascending);
  for (int k = n - MAX(n / POINTS_PER_JUMP, JUMPS_IN_SHORT_LOOP); n >= MANY_POINTS && k < n; k++)
    if (steps[k] > JUMP_RATIO * (*usual = steps[k - 1]))
      return from;
  return -1;
}
