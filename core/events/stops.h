/* The events that end a run early. */
#pragma once

#include "events/event.h"

/* Contact, pinch-off or a vanishing loop is an HS_ERROR_STOPPED, unless the study goes on through it, and reaching a
 * port always is. An air gap or a neck that has closed without being resolved is an HS_ERROR_FAILED. `initial_areas`
 * has the area with which each loop began. */
gboolean stops_check(const AcceptedStep *step, const GArray *initial_areas, GError **error);

/* Ends the run with a contact between the rim and a wall. Returns FALSE. */
gboolean events_stop_at_wall(HsVec2 place, Event *event, GError **error);
