/* All that a run writes, and its monitors. */
#pragma once

#include "loop/run.h"

/* Checks that the run may use the folder, and changes nothing in it. If it resumes from a checkpoint, this gives
 * the run its study, state and ledger, and sets `fresh` to the state's mesh as it was made. */
Recorder *recorder_new(HsRun *run, const char *directory, HsStart how, Mesh **fresh, GError **error);
void recorder_free(Recorder *recorder);

/* Clears the folder, or cuts its files back to the checkpoint, and writes the resolved study. */
gboolean recorder_open(Recorder *recorder, GError **error);

/* Writes the run's present row, and perhaps a frame. At a restart point it takes a checkpoint. */
gboolean recorder_record(Recorder *recorder, gboolean frame, gboolean restart_point, GError **error);

/* Writes the last frame, the rim and the newest checkpoint, each even if another cannot be written. */
gboolean recorder_close(Recorder *recorder, GError **error);
gboolean recorder_write_summary(Recorder *recorder, GError **error);
