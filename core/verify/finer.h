/* The finer study that verifies a run. */
#pragma once

#include <heleshaw/study.h>

/* Reads the study that a run stored, without its monitors, and checks that its input files are unchanged. */
HsStudy *finer_read_stored(const char *path, int orders, GError **error);

/* A refinement of the stored study, with about half the spacing, shifted nodes and shorter steps, up to the time
 * `end`. */
HsStudy *finer_study(const HsStudy *stored, double end, GError **error);
