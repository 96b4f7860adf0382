/* The choice of the order of element. */
#pragma once

#include <heleshaw/study.h>

/* Checks mesh.order against the plugins and the program, or chooses it if the study leaves it out. */
gboolean study_choose_order(HsStudy *study, GError **error);

/* The accuracy of an adaptive mesh of curved elements, if the study gives none. */
static const double DEFAULT_ACCURACY = 1e-5;
