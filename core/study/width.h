/* The key topology.width: its default and its limits. */
#pragma once

#include <heleshaw/study.h>

/* The width of a study that gives none. */
double study_default_width(const HsStudy *study);

/* Works out and checks the width, once the first rim is made, and gives the model its rules of topology. */
gboolean study_derive_topology(HsStudy *study, GError **error);
