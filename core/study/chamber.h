/* From a study's `chamber` to its walls, and to the part of the outline that is within them. */
#pragma once

#include <heleshaw/study.h>

/* Builds the chamber, if the study has one, and clips the outline to it. */
gboolean study_make_chamber(HsStudy *study, GError **error);
