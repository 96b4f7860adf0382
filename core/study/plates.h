/* The gap between a study's plates. */
#pragma once

#include <heleshaw/state.h>
#include <heleshaw/study.h>

/* Gives physics.gap to the model, or refuses it. The study's chamber must have been made. */
gboolean study_make_gap(HsStudy *study, GError **error);

/* Refuses a gap that is not positive throughout the fluid of the first state. */
gboolean study_check_gap(const HsStudy *study, const HsState *first, GError **error);
