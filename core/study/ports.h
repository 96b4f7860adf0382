/* The ports of a study's chamber. */
#pragma once

#include <heleshaw/study.h>

/* Finds each port on the walls, and gives its law to the model. Returns a GArray of Port. */
GArray *study_place_ports(HsStudy *study, GPtrArray *walls, GError **error);

/* Refuses a port that the first rim meets, or a flux through one that it does not wet. */
gboolean study_check_ports(const HsStudy *study, GError **error);

/* Gives the model the law of the far circle's port, and returns that port's number. */
int study_add_far_port(HsStudy *study);
