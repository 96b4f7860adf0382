/* Building the walls of a study's `chamber`, and clipping the initial outline to them. */
#pragma once

#include <heleshaw/study.h>

/* Builds the chamber, if the study has one, and clips the outline to it. */
gboolean study_make_chamber(HsStudy *study, GError **error);
