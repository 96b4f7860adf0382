/* The events that end a run early. */
#pragma once

#include "events/event.h"

/* Checks whether the step ends the run, and if so fails as follows:
 *   - HS_ERROR_STOPPED for a contact, a pinch-off or a vanished loop, unless the study goes on through that event;
 *   - HS_ERROR_STOPPED whenever the rim reaches a port, or the plates meet in the fluid;
 *   - HS_ERROR_FAILED for an air gap or a neck that has closed without being resolved.
 * `initial_areas` has the area with which each loop began. */
gboolean stops_check(const AcceptedStep *step, const GArray *initial_areas, GError **error);

/* Ends the run with a contact between the rim and a wall. Returns FALSE. */
gboolean events_stop_at_wall(HsVec2 place, Event *event, GError **error);
