/* Showing frames to a study's monitors. */
#pragma once

#include <heleshaw/monitor.h>

typedef enum { MONITOR_WAITING, MONITOR_WATCHING, MONITOR_FAILED } MonitorStage;

/* Shows a frame to each monitor, or with `finishing` tells each that the frame was the last. `stages` has an entry
 * for each monitor. One that fails is warned of and sees no further frame. */
void monitors_show(HsList monitors, MonitorStage *stages, const HsFrame *frame, gboolean finishing);
