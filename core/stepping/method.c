#include "stepping/method.h"

double schedule_time(const FrameSchedule *frames, gint64 index) {
  if (!frames->times)
    return frames->every * (double)index;
  return index < frames->times->len ? g_array_index(frames->times, double, index) : INFINITY;
}

/* A cap that keeps a frame's number within a 64-bit integer. */
static const double LAST_FRAME_NUMBER = 1e18;

gint64 schedule_frame_after(const FrameSchedule *frames, double time) {
  if (!frames->times)
    return (gint64)fmin(floor(time / frames->every) + 1, LAST_FRAME_NUMBER);
  gint64 index = 0;
  while (schedule_time(frames, index) <= time)
    index++;
  return index;
}
