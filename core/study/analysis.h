/* The checks of a study's `analysis`, and the variants of the study along its branch. */
#pragma once

#include <heleshaw/study.h>

/* Refuses an analysis that cannot work. */
gboolean study_check_analysis(const HsStudy *study, GError **error);

/* Returns a copy of the study without its monitors and its analysis, and with this value for the key of its
 * continuation. */
HsStudy *study_with_value(const HsStudy *study, double value, GError **error);
