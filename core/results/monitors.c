#include "results/monitors.h"

#include "config/configuration.h"

void monitors_show(HsList monitors, MonitorStage *stages, const HsFrame *frame, gboolean finishing) {
  for (int i = 0; i < monitors.length; i++) {
    const Instance *monitor = instance_at(monitors, i);
    const HsMonitorOps *operations = monitor->plugin->operations;
    if (finishing ? stages[i] == MONITOR_WAITING || !operations->finish : stages[i] == MONITOR_FAILED)
      continue;
    g_autoptr(GError) error = NULL;
    gboolean done = (finishing ? operations->finish : operations->frame)(monitor->self, frame, &error);
    stages[i] = done ? MONITOR_WATCHING : MONITOR_FAILED;
    g_autofree char *topic = g_strdup_printf("monitor %d", i);
    if (!done)
      hs_warn(frame->log, topic, "at t = %.6g the monitor '%s' failed, and the run goes on without it: %s",
              hs_state_time(frame->state), monitor->plugin->name, error ? error->message : "it gave no reason");
  }
}
