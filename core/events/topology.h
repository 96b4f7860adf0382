/* Changes of topology, which carry a run on through contact, pinch-off and vanishing where the study asks for that. */
#pragma once

#include "events/changes.h"
#include "events/event.h"

typedef struct {
  HsState *state;        /* after every change that was due, or NULL if there was none */
  gboolean has_new_tips; /* some change cut a neck or bridged an air gap */
  double tip_time;       /* the time in which those tips relax; infinite if there are none */
} Reconnection;

/* Makes the changes that are due, and adds them to the history. A change that cannot be made yet is put off, until its
 * narrowing is so far below the threshold that the run must fail. */
Reconnection topology_change(const AcceptedStep *step, ChangeHistory *history, GError **error);
