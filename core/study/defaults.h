/* The defaults that follow from other keys, and above all from the accuracy. */
#pragma once

#include <heleshaw/study.h>

/* Works out the defaults of the mesh, the time steps, the analysis and the output. */
gboolean study_derive(HsStudy *study, GError **error);
