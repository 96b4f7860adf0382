/* Running a study, one step at a time. */
#pragma once

#include <heleshaw/study.h>

G_BEGIN_DECLS

typedef struct HsRun HsRun;

/* What to do if the folder holds results already. */
typedef enum { HS_START_NEW, HS_START_OVERWRITE, HS_START_RESUME } HsStart;

typedef enum { HS_RUNNING, HS_COMPLETED, HS_STOPPED, HS_INTERRUPTED, HS_FAILED } HsStatus;

/* Takes ownership of `study`, even on failure. With a NULL `directory` it writes nothing and calls no monitor. */
HsRun *hs_run_new(HsStudy *study, const char *directory, HsStart start, GError **error);
void hs_run_free(HsRun *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsRun, hs_run_free)

/* Lets the run use up to this many threads for its further steps; until then it has one. The results do not depend on
 * the number. Returns how many it will use, which is 1 if a plugin is not thread-safe. */
int hs_run_set_threads(HsRun *run, int n_threads);

/* Takes one accepted step and records it. Once the run has ended, this only returns the final status. */
HsStatus hs_run_step(HsRun *run);

/* Asks the run to end as HS_INTERRUPTED. Safe in a signal handler or another thread. */
void hs_run_interrupt(HsRun *run);

/* Writes the last frame, the rim, the checkpoint and the summary. A run that has not ended is interrupted. */
HsStatus hs_run_finish(HsRun *run);

/* The run owns the state, which is valid until its next step. */
const HsState *hs_run_state(const HsRun *run);
gint64 hs_run_steps(const HsRun *run);

/* Whether the run has reached its analysis, in which each step is a continuation step along the branch. Sets the number
 * of points on the branch, the value of the continuation parameter at the last point, and the fraction of the
 * parameter's range that has been covered. */
gboolean hs_run_branch(const HsRun *run, int *n_points, double *value, double *fraction);

/* Why the run ended, as a sentence; NULL until it has. */
const char *hs_run_reason(const HsRun *run);

/* Whether the run was cut short from outside, by an interrupt or a failed write. */
gboolean hs_run_is_resumable(const HsRun *run);

/* The oldest warning not yet taken, or NULL. The run owns it. */
const char *hs_run_take_warning(HsRun *run);

/* The text of summary.json. The caller frees it. */
char *hs_run_summary(const HsRun *run);

/* "completed", "stopped" and so on. */
const char *hs_status_name(HsStatus status);

/* A results folder, locked against other processes until it is freed. */
typedef struct HsFolder HsFolder;

/* Makes the folder if need be, and refuses it if another process holds it. Processes that ask with `shared` may
 * hold it together. */
HsFolder *hs_folder_open(const char *directory, gboolean shared, GError **error);
void hs_folder_free(HsFolder *folder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsFolder, hs_folder_free)

/* Whether a run or a sweep has written to the folder. */
gboolean hs_folder_has_results(const char *directory);

/* Whether the run in the folder, if there is one, is of this study, except perhaps for an earlier end time. The error
 * names what differs. */
gboolean hs_folder_matches(const char *directory, const HsStudy *study, GError **error);

/* Removes what a run or a sweep has written to the folder, and nothing else. */
gboolean hs_folder_clear(HsFolder *folder, GError **error);

/* Replaces the results in a folder by those of the run in one of its subfolders. */
gboolean hs_folder_promote(const char *directory, const char *subfolder, GError **error);

/* Lists `name`, a path inside `directory`, among the files that hs_folder_clear() removes. Makes its parent
 * folders, and returns its full path for the caller to free. */
char *hs_folder_claim_file(const char *directory, const char *name, GError **error);

G_END_DECLS
