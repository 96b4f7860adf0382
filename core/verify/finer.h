/* The finer study that verifies a run. */
#pragma once

#include <heleshaw/study.h>

/* Reads the study that a run stored, without its monitors, and checks that its input files are unchanged. */
HsStudy *finer_read_stored(const char *path, GError **error);

/* The same study with about half the spacing, other nodes and shorter steps, to the time `end`. */
HsStudy *finer_study(const HsStudy *stored, double end, GError **error);
