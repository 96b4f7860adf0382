#include "results/recorder.h"

#include "base/file.h"
#include "base/timers.h"
#include "results/checkpoint.h"
#include "results/folder.h"
#include "results/journal.h"
#include "results/tables.h"
#include "results/vtu.h"
#include "state/state.h"
#include "study/stored.h"
#include "study/study.h"

#include <heleshaw/text.h>
#include <string.h>

/* Waiting for the disk takes at most one part in this many of the run. */
enum { RUN_TIME_OVER_DISK_TIME = 50 };
/* Nor does a run wait for it in its first moments, of this many seconds. Without a checkpoint, a resumed run starts
 * over. */
static const double FIRST_SAVE_DELAY = 0.1;

typedef enum {
  SERIES_JOURNAL,
  RIMS_JOURNAL,
  INDEX_JOURNAL,
  DROPS_JOURNAL,
  EVENTS_JOURNAL,
  BRANCH_JOURNAL,
  EIGENVALUES_JOURNAL,
  N_JOURNALS
} JournalKind;

/* Each journal's file, and the key under which a checkpoint has its length. */
static const struct {
  const char *file, *key;
  KeyPresence presence;
} JOURNALS[N_JOURNALS] = {{SERIES_FILE, "series_bytes", REQUIRED_KEY},
                          {RIMS_FILE, "rims_bytes", REQUIRED_KEY},
                          {INDEX_FILE, "index_bytes", REQUIRED_KEY},
                          {DROPS_FILE, "drops_bytes", OPTIONAL_KEY},
                          {EVENTS_FILE, "events_bytes", OPTIONAL_KEY},
                          {BRANCH_FILE, "branch_bytes", OPTIONAL_KEY},
                          {EIGENVALUES_FILE, "eigenvalues_bytes", OPTIONAL_KEY}};

/* How much of a run's growing files has been written. */
typedef struct {
  gint64 n_frames, last_frame_step;
  gint64 bytes[N_JOURNALS];
} Written;

static void written_archive(Written *written, Archive *archive) {
  archive_integer(archive, "n_frames", &written->n_frames, REQUIRED_KEY);
  archive_integer(archive, "last_frame_step", &written->last_frame_step, REQUIRED_KEY);
  for (int j = 0; j < N_JOURNALS; j++)
    archive_integer(archive, JOURNALS[j].key, &written->bytes[j], JOURNALS[j].presence);
}

struct Recorder {
  char *directory; /* absolute */
  HsStart how;
  gboolean resumed;
  HsFolder *folder;
  Journal *journals[N_JOURNALS];
  char *study_yaml;
  Provenance provenance;
  GVariant *unsaved; /* the newest checkpoint, while it is not on the disk */
  double save_after; /* the wall-clock time before which only urgent checkpoints are saved */
  Written written;
};

void recorder_free(Recorder *recorder) {
  for (int j = 0; j < N_JOURNALS; j++)
    g_clear_pointer(&recorder->journals[j], journal_free);
  g_clear_pointer(&recorder->folder, hs_folder_free);
  g_clear_pointer(&recorder->unsaved, g_variant_unref);
  provenance_clear(&recorder->provenance);
  g_free(recorder->study_yaml);
  g_free(recorder->directory);
  g_free(recorder);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Recorder, recorder_free)

static char *path_of(const Recorder *recorder, const char *name) {
  return g_build_filename(recorder->directory, name, NULL);
}

/* A checkpoint of the first format lacks the lengths of the optional journals, which then start where the run
 * resumes. */
static gboolean journals_are_whole(const Recorder *recorder, GError **error) {
  for (int j = 0; j < N_JOURNALS; j++) {
    g_autofree char *path = path_of(recorder, JOURNALS[j].file);
    if (recorder->written.bytes[j] != 0 && !journal_reaches(path, recorder->written.bytes[j], error))
      return FALSE;
  }
  return TRUE;
}

/* The study in a checkpoint, if `study` may continue it. */
static HsStudy *load_study(Recorder *recorder, const Archive *archive, const char *path, const HsStudy *study,
                           GError **error) {
  GVariant *entries = archive_entries(archive);
  const char *yaml = NULL;
  provenance_clear(&recorder->provenance);
  g_variant_lookup(entries, "given", "^as", &recorder->provenance.given);
  if (g_variant_lookup(entries, "study", "&s", &yaml) &&
      g_variant_lookup(entries, "derived", "^as", &recorder->provenance.derived))
    return study_continue(study, path, yaml, &recorder->provenance, error);
  checkpoint_damaged("it has no study", error);
  return NULL;
}

gboolean recorder_resume(Recorder *recorder, HsStudy **study, Archive **archive, GError **error) {
  g_autofree char *path = path_of(recorder, CHECKPOINT_FILE);
  /* Without a checkpoint the stored study starts over, so that its results are not replaced by those of another. */
  if (!recorder->folder || !g_file_test(path, G_FILE_TEST_EXISTS))
    return folder_load_study(recorder->directory, study, error);
  gsize length = 0;
  g_autofree char *bytes = hs_file_read(path, G_MAXUINT32, &length, error);
  if (bytes && !(*archive = checkpoint_decode(bytes, length, error)))
    g_prefix_error(error, "%s: ", path);
  HsStudy *stored = *archive ? load_study(recorder, *archive, path, *study, error) : NULL;
  if (!stored)
    return FALSE;
  hs_study_free(*study);
  *study = stored;
  written_archive(&recorder->written, *archive);
  return recorder->resumed = journals_are_whole(recorder, error);
}

static gboolean lock_folder(Recorder *recorder, GError **error) {
  if (!(recorder->folder = hs_folder_open(recorder->directory, FALSE, error)))
    return FALSE;
  return recorder->how != HS_START_NEW || !hs_folder_has_results(recorder->directory) ||
         hs_fail(error, HS_ERROR_INPUT,
                 "%s already holds results; use --force to replace them, --resume to continue "
                 "them, or -o for another folder",
                 recorder->directory);
}

Recorder *recorder_new(const HsStudy *study, const char *directory, HsStart how, GError **error) {
  g_autoptr(Recorder) recorder = g_new(Recorder, 1);
  *recorder = (Recorder){.directory = g_canonicalize_filename(directory, NULL),
                         .how = how,
                         .save_after = seconds_now() + FIRST_SAVE_DELAY,
                         .written = {.last_frame_step = -1}};
  recorder->provenance = study_provenance(study);
  if (!folder_check_inputs_survive(recorder->directory, study, error))
    return NULL;
  /* A new folder is not made until the study has proved good. */
  if (g_file_test(recorder->directory, G_FILE_TEST_EXISTS) && !lock_folder(recorder, error))
    return NULL;
  return g_steal_pointer(&recorder);
}

const char *recorder_directory(const Recorder *recorder) { return recorder->directory; }
int recorder_n_frames(const Recorder *recorder) { return (int)recorder->written.n_frames; }
gint64 recorder_last_frame_step(const Recorder *recorder) { return recorder->written.last_frame_step; }

static gboolean write_text(const Recorder *recorder, const char *name, const char *text, GError **error) {
  g_autofree char *path = path_of(recorder, name);
  return hs_file_write(path, text, strlen(text), error);
}

static gboolean open_journal(Recorder *recorder, JournalKind kind, const char *header, GError **error) {
  gint64 *length = &recorder->written.bytes[kind];
  g_autofree char *path = path_of(recorder, JOURNALS[kind].file), *text = NULL;
  if (*length == 0 && g_file_get_contents(path, &text, NULL, NULL) && !g_str_has_prefix(text, header) &&
      !g_str_has_prefix(header, text))
    return hs_fail(error, HS_ERROR_INPUT, "%s was not written by this run, which would replace it; move it away", path);
  const char *ending = kind == INDEX_JOURNAL ? "</Collection>\n</VTKFile>\n" : "";
  return (recorder->journals[kind] = journal_open(recorder->directory, JOURNALS[kind].file, length, ending, error)) &&
         (*length > 0 || journal_add(recorder->journals[kind], header, error));
}

static gboolean open_journals(Recorder *recorder, const Model *model, char **columns, GError **error) {
  g_autofree char *names = g_strjoinv(",", columns), *series = g_strconcat(names, "\n", NULL);
  g_autofree char *rims = table_rim_header(model, "frame,time,"), *drops = table_drops_header(model);
  return open_journal(recorder, DROPS_JOURNAL, drops, error) &&
         open_journal(recorder, EVENTS_JOURNAL, EVENTS_HEADER, error) &&
         open_journal(recorder, SERIES_JOURNAL, series, error) && open_journal(recorder, RIMS_JOURNAL, rims, error) &&
         open_journal(recorder, INDEX_JOURNAL,
                      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n", error);
}

static gboolean open_claimed_journal(Recorder *recorder, JournalKind kind, const char *header, GError **error) {
  g_autofree char *path = hs_folder_claim_file(recorder->directory, JOURNALS[kind].file, error);
  return path && open_journal(recorder, kind, header, error);
}

static gboolean open_branch(Recorder *recorder, const HsStudy *study, GError **error) {
  g_autofree char *header = table_branch_header(&study->model);
  return !study_has_analysis(study) || (open_claimed_journal(recorder, BRANCH_JOURNAL, header, error) &&
                                        open_claimed_journal(recorder, EIGENVALUES_JOURNAL, EIGENVALUES_HEADER, error));
}

static gboolean write_walls(const Recorder *recorder, const HsRim *rim, GError **error) {
  g_autofree char *text = table_walls(rim);
  if (!text)
    return TRUE;
  g_autofree char *path = hs_folder_claim_file(recorder->directory, WALLS_FILE, error);
  return path && hs_file_write(path, text, strlen(text), error);
}

gboolean recorder_open(Recorder *recorder, const HsStudy *study, char **columns, GError **error) {
  if (!recorder->folder && !lock_folder(recorder, error))
    return FALSE;
  g_autofree char *yaml = hs_study_to_yaml(study), *frames = path_of(recorder, FRAMES_FOLDER);
  recorder->study_yaml = g_strconcat(STUDY_HEADING, yaml, NULL);
  /* An old summary or verification would be taken to describe the run that is now under way again. */
  gboolean cleared = recorder->resumed ? folder_remove(recorder->directory, VERIFICATION_SUMMARY, error) &&
                                             folder_remove(recorder->directory, VERIFICATION_TABLE, error) &&
                                             folder_remove(recorder->directory, CONVERGENCE_SUMMARY, error) &&
                                             folder_remove(recorder->directory, SUMMARY_FILE, error)
                                       : hs_folder_clear(recorder->folder, error);
  return cleared && write_text(recorder, STUDY_FILE, recorder->study_yaml, error) &&
         (recorder->resumed || write_walls(recorder, study->domain.rim, error)) &&
         open_journals(recorder, &study->model, columns, error) && open_branch(recorder, study, error) &&
         folder_remove_frames(recorder->directory, (int)recorder->written.n_frames, error) &&
         (g_mkdir_with_parents(frames, 0777) == 0 || file_fail("make", frames, error));
}

gboolean recorder_add_row(Recorder *recorder, int n_columns, const double *row, GError **error) {
  g_autofree char *text = table_row(n_columns, row);
  return journal_add(recorder->journals[SERIES_JOURNAL], text, error);
}

gboolean recorder_add_change(Recorder *recorder, const Change *change, GError **error) {
  g_autofree char *text = table_change(change);
  return journal_add(recorder->journals[EVENTS_JOURNAL], text, error);
}

gboolean recorder_add_frame(Recorder *recorder, const HsState *state, gint64 step, GError **error) {
  int number = (int)recorder->written.n_frames;
  HsNumberText time = hs_format_number(state->time);
  g_autofree char *name = g_strdup_printf(FRAME_FORMAT, number), *path = path_of(recorder, name);
  g_autofree char *entry = g_strdup_printf("<DataSet timestep=\"%s\" part=\"0\" file=\"%s\"/>\n", time.text, name);
  g_autofree char *prefix = g_strdup_printf("%d,%s,", number, time.text);
  g_autofree char *rim = table_rim(state, prefix), *drops = table_drops(state, prefix);
  if (!vtu_write(path, state, 0, NULL, error) || !journal_add(recorder->journals[INDEX_JOURNAL], entry, error))
    return FALSE;
  recorder->written.n_frames++;
  recorder->written.last_frame_step = step;
  return journal_add(recorder->journals[RIMS_JOURNAL], rim, error) &&
         journal_add(recorder->journals[DROPS_JOURNAL], drops, error);
}

gboolean recorder_add_point(Recorder *recorder, const BranchPoint *point, GError **error) {
  g_autofree char *name = g_strdup_printf(EIGENFUNCTIONS_FORMAT, point->number),
                  *path = hs_folder_claim_file(recorder->directory, name, error);
  g_autofree char *row = table_point(point, recorder->written.n_frames - 1), *eigenvalues = table_eigenvalues(point);
  return path && vtu_write(path, point->state, point->n_eigenvalues, point->modes, error) &&
         journal_add(recorder->journals[EIGENVALUES_JOURNAL], eigenvalues, error) &&
         journal_add(recorder->journals[BRANCH_JOURNAL], row, error);
}

void recorder_take_checkpoint(Recorder *recorder, Archive *archive) {
  archive_put(archive, "study", g_variant_new_string(recorder->study_yaml));
  archive_put(archive, "derived", g_variant_new("^as", recorder->provenance.derived));
  if (recorder->provenance.given)
    archive_put(archive, "given", g_variant_new("^as", recorder->provenance.given));
  written_archive(&recorder->written, archive);
  g_clear_pointer(&recorder->unsaved, g_variant_unref);
  recorder->unsaved = archive_finish(archive);
}

/* The files that a checkpoint counts on reach the disk before it does. */
gboolean recorder_save_checkpoint(Recorder *recorder, gboolean urgent, GError **error) {
  double since = seconds_now();
  if (!recorder->unsaved || (!urgent && since < recorder->save_after))
    return TRUE;
  g_autoptr(GVariant) entries = g_steal_pointer(&recorder->unsaved);
  g_autoptr(GBytes) bytes = checkpoint_encode(entries);
  g_autofree char *path = path_of(recorder, CHECKPOINT_FILE);
  gboolean saved = TRUE;
  for (int j = 0; saved && j < N_JOURNALS; j++)
    saved = !recorder->journals[j] || journal_sync(recorder->journals[j], error);
  saved = saved && file_write_durably(path, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), error);
  recorder->save_after = since + RUN_TIME_OVER_DISK_TIME * (seconds_now() - since);
  return saved;
}

gboolean recorder_write_interface(Recorder *recorder, const HsState *state, GError **error) {
  g_autofree char *text = table_interface(state);
  const HsRim *rim = &hs_state_mesh(state)->rim;
  return write_text(recorder, INTERFACE_FILE, text, error) &&
         (hs_norm(hs_rim_chamber_travel(rim)) == 0 || write_walls(recorder, rim, error));
}

gboolean recorder_write_summary(Recorder *recorder, const char *text, GError **error) {
  return write_text(recorder, SUMMARY_FILE, text, error);
}
