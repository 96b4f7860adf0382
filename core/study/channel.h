/* The channel of a study that has chamber.follow. */
#pragma once

#include <heleshaw/study.h>

/* Replaces the study's chamber by a channel whose ends can move, or says why it is no such channel. It does nothing
 * without chamber.follow. */
gboolean study_make_channel(HsStudy *study, GError **error);
