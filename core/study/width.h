/* The widths of the study's `topology`: their defaults and their limits. */
#pragma once

#include <heleshaw/study.h>

/* Works out and checks the width, once the first rim is made, and gives the model its rules of topology. */
gboolean study_derive_topology(HsStudy *study, GError **error);
