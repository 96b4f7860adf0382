/* A recorder writes the files of a run. It is handed states and rows, and knows nothing of the run that makes them. */
#pragma once

#include "events/changes.h"
#include "results/point.h"

#include <heleshaw/run.h>

typedef struct Recorder Recorder;

/* Checks that a run of this study may use the folder, and changes nothing in it. */
Recorder *recorder_new(const HsStudy *study, const char *directory, HsStart how, GError **error);
void recorder_free(Recorder *recorder);

/* Replaces `*study` by the stored one, if they agree. `archive` gets the folder's checkpoint, or NULL if it has none.
 */
gboolean recorder_resume(Recorder *recorder, HsStudy **study, Archive **archive, GError **error);

/* Clears the folder, or cuts its files back to the checkpoint, and writes the resolved study. */
gboolean recorder_open(Recorder *recorder, const HsStudy *study, char **columns, GError **error);

gboolean recorder_add_row(Recorder *recorder, int n_columns, const double *row, GError **error);
gboolean recorder_add_change(Recorder *recorder, const Change *change, GError **error);
gboolean recorder_add_frame(Recorder *recorder, const HsState *state, gint64 step, GError **error);

/* Writes the rows and the eigenfunctions of the branch's point whose frame has just been added. */
gboolean recorder_add_point(Recorder *recorder, const BranchPoint *point, GError **error);

/* Adds the study and the lengths of the files to a run's archive, and keeps it in memory as the newest checkpoint. */
void recorder_take_checkpoint(Recorder *recorder, Archive *archive);

/* Saves the newest checkpoint. Unless `urgent` is set, saving is put off if the last save was slow and recent. */
gboolean recorder_save_checkpoint(Recorder *recorder, gboolean urgent, GError **error);

/* Writes the last rim, and the walls again if they have moved. */
gboolean recorder_write_interface(Recorder *recorder, const HsState *state, GError **error);
gboolean recorder_write_summary(Recorder *recorder, const char *text, GError **error);

/* The folder's absolute path. */
const char *recorder_directory(const Recorder *recorder);

int recorder_n_frames(const Recorder *recorder);

/* The step whose state the last frame shows, or -1. */
gint64 recorder_last_frame_step(const Recorder *recorder);
