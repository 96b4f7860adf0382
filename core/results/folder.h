/* The results folder: the names of its files, and the functions that check and remove them. */
#pragma once

#include <heleshaw/study.h>

#define STUDY_FILE "study.yaml"
#define SERIES_FILE "series.csv"
#define RIMS_FILE "rims.csv"
#define DROPS_FILE "drops.csv"
#define EVENTS_FILE "events.csv"
#define WALLS_FILE "chamber-walls.csv"
#define BRANCH_FILE "branch.csv"
#define EIGENVALUES_FILE "eigenvalues.csv"
#define EIGENFUNCTIONS_FORMAT "eigenfunctions/point-%06d.vtu"
#define INTERFACE_FILE "interface.csv"
#define INDEX_FILE "droplet.pvd"
#define SUMMARY_FILE "summary.json"
#define CHECKPOINT_FILE "checkpoint"
#define VERIFICATION_FOLDER "verification"
#define VERIFICATION_TABLE "verification.csv"
#define VERIFICATION_SUMMARY "verification.json"
#define CONVERGENCE_SUMMARY "convergence.json"
#define FRAMES_FOLDER "frames"
#define FRAME_FORMAT FRAMES_FOLDER "/frame-%06d.vtu"

/* A lock on a folder would not cross the nodes of a cluster, so it is on this empty file. The file stays with the
 * results, since a process on another node may be about to lock it. */
#define LOCK_FILE ".heleshaw-lock"

/* The first line of study.yaml, which tells it from a study that a user keeps under that name. */
#define STUDY_HEADING "# The resolved study, written by heleshaw. Running it repeats the run.\n"

/* Replaces `*study` by the study that the folder holds, if it holds one. If the two differ, the error names the key. */
gboolean folder_load_study(const char *directory, HsStudy **study, GError **error);

/* Refuses a study that reads a file which a run in this folder, given by its absolute path, would write. */
gboolean folder_check_inputs_survive(const char *directory, const HsStudy *study, GError **error);

/* Removes the frames from number `first` on. */
gboolean folder_remove_frames(const char *directory, int first, GError **error);

/* Removes a file and any partial copy. One that is not there is no error. */
gboolean folder_remove(const char *directory, const char *name, GError **error);
