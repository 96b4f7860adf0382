#include "results/recorder.h"

#include "base/file.h"
#include "results/folder.h"
#include "results/journal.h"
#include "results/vtu.h"

#include <string.h>

/* Waiting for the disk takes at most one part in this many of the run. */
enum { RUN_TIME_OVER_DISK_TIME = 50 };

struct Recorder {
  char *directory; /* absolute */
  HsStart how;
  gboolean resumed;
  HsFolder *folder;
  Journal *series, *rims, *index;
  char *study_yaml;
  Provenance provenance;
  GBytes *unsaved; /* the newest checkpoint, while it is not on the disk */
  double save_after;
  Written written;
};

void recorder_free(Recorder *recorder) {
  g_clear_pointer(&recorder->series, journal_free);
  g_clear_pointer(&recorder->rims, journal_free);
  g_clear_pointer(&recorder->index, journal_free);
  g_clear_pointer(&recorder->folder, hs_folder_free);
  g_clear_pointer(&recorder->unsaved, g_bytes_unref);
  provenance_clear(&recorder->provenance);
  g_free(recorder->study_yaml);
  g_free(recorder->directory);
  g_free(recorder);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Recorder, recorder_free)

static char *path_of(const Recorder *recorder, const char *name) {
  return g_build_filename(recorder->directory, name, NULL);
}

static gboolean journals_are_whole(const Recorder *recorder, GError **error) {
  g_autofree char *series = path_of(recorder, SERIES_FILE), *rims = path_of(recorder, RIMS_FILE),
                  *index = path_of(recorder, INDEX_FILE);
  return journal_reaches(series, recorder->written.series_bytes, error) &&
         journal_reaches(rims, recorder->written.rims_bytes, error) &&
         journal_reaches(index, recorder->written.index_bytes, error);
}

gboolean recorder_resume(Recorder *recorder, HsStudy **study, Snapshot *snapshot, GError **error) {
  g_autofree char *path = path_of(recorder, CHECKPOINT_FILE);
  /* Without a checkpoint the stored study starts over, so that its results are not replaced by those of another. */
  if (!recorder->folder || !g_file_test(path, G_FILE_TEST_EXISTS))
    return folder_take_study(recorder->directory, study, error);
  gsize length = 0;
  g_autofree char *bytes = hs_file_read(path, G_MAXUINT32, &length, error);
  g_autoptr(GVariant) entries = bytes ? checkpoint_decode(bytes, length, error) : NULL;
  if (bytes && !entries)
    g_prefix_error(error, "%s: ", path);
  provenance_clear(&recorder->provenance);
  HsStudy *stored = entries ? checkpoint_study(entries, path, *study, &recorder->provenance, error) : NULL;
  if (!stored)
    return FALSE;
  hs_study_free(*study);
  *study = stored;
  recorder->resumed =
      checkpoint_restore(entries, stored, snapshot, &recorder->written, error) && journals_are_whole(recorder, error);
  return recorder->resumed;
}

static gboolean hold_folder(Recorder *recorder, GError **error) {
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
  *recorder =
      (Recorder){.directory = g_canonicalize_filename(directory, NULL), .how = how, .written = {.last_frame_step = -1}};
  recorder->provenance = study_provenance(study);
  if (!folder_spares_inputs(recorder->directory, study, error))
    return NULL;
  /* A new folder is not made until the study has proved good. */
  if (g_file_test(recorder->directory, G_FILE_TEST_EXISTS) && !hold_folder(recorder, error))
    return NULL;
  return g_steal_pointer(&recorder);
}

const char *recorder_directory(const Recorder *recorder) { return recorder->directory; }
const Written *recorder_written(const Recorder *recorder) { return &recorder->written; }

static gboolean write_text(const Recorder *recorder, const char *name, const char *text, GError **error) {
  g_autofree char *path = path_of(recorder, name);
  return hs_file_write(path, text, strlen(text), error);
}

/* The header of a table of rim nodes, after `prefix`. The rim's own fields are its last columns. */
static GString *rim_header(const HsStudy *study, const char *prefix) {
  GString *header = g_string_append(g_string_new(prefix), "loop,x,y");
  for (int f = FIRST_DECLARED_FIELD; f < (int)study->fields->len; f++)
    if (declared_at(study->fields, f)->place == ON_RIM)
      g_string_append_printf(header, ",%s", declared_at(study->fields, f)->name);
  return g_string_append_c(header, '\n');
}

static gboolean open_journals(Recorder *recorder, const HsStudy *study, char **columns, GError **error) {
  Written *written = &recorder->written;
  const char *directory = recorder->directory;
  if (!(recorder->series = journal_open(directory, SERIES_FILE, &written->series_bytes, "", error)) ||
      !(recorder->rims = journal_open(directory, RIMS_FILE, &written->rims_bytes, "", error)) ||
      !(recorder->index =
            journal_open(directory, INDEX_FILE, &written->index_bytes, "</Collection>\n</VTKFile>\n", error)))
    return FALSE;
  g_autofree char *names = g_strjoinv(",", columns), *header = g_strconcat(names, "\n", NULL);
  g_autoptr(GString) rims = rim_header(study, "frame,time,");
  return recorder->resumed ||
         (journal_add(recorder->series, header, error) && journal_add(recorder->rims, rims->str, error) &&
          journal_add(recorder->index,
                      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n", error));
}

gboolean recorder_open(Recorder *recorder, const HsStudy *study, char **columns, GError **error) {
  if (!recorder->folder && !hold_folder(recorder, error))
    return FALSE;
  g_autofree char *yaml = hs_study_to_yaml(study), *frames = path_of(recorder, FRAMES_FOLDER);
  recorder->study_yaml = g_strconcat(STUDY_HEADING, yaml, NULL);
  /* An old summary or verdict would speak for a run that is under way again. */
  gboolean cleared = recorder->resumed ? folder_remove(recorder->directory, VERIFICATION_SUMMARY, error) &&
                                             folder_remove(recorder->directory, VERIFICATION_TABLE, error) &&
                                             folder_remove(recorder->directory, SUMMARY_FILE, error)
                                       : hs_folder_clear(recorder->folder, error);
  return cleared && write_text(recorder, STUDY_FILE, recorder->study_yaml, error) &&
         open_journals(recorder, study, columns, error) &&
         folder_remove_frames(recorder->directory, (int)recorder->written.n_frames, error) &&
         (g_mkdir_with_parents(frames, 0777) == 0 || file_fail("make", frames, error));
}

static void append_number(GString *text, double value, char separator) {
  char digits[G_ASCII_DTOSTR_BUF_SIZE];
  g_string_append(text, isfinite(value) ? g_ascii_dtostr(digits, sizeof digits, value) : "");
  g_string_append_c(text, separator);
}

static GString *append_rim(GString *text, const char *prefix, const HsState *state) {
  const HsRim *rim = state_rim(state);
  for (int i = 0; i < rim->n_nodes; i++) {
    g_string_append_printf(text, "%s%d,", prefix, rim->loop[i]);
    append_number(text, rim->x[i].x, ',');
    append_number(text, rim->x[i].y, ',');
    for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++)
      if (hs_state_field_is_on_rim(state, f))
        append_number(text, state->fields[f][i], ',');
    text->str[text->len - 1] = '\n';
  }
  return text;
}

gboolean recorder_add_row(Recorder *recorder, int n_columns, const double *row, GError **error) {
  g_autoptr(GString) text = g_string_new(NULL);
  for (int i = 0; i < n_columns; i++)
    append_number(text, row[i], i + 1 < n_columns ? ',' : '\n');
  return journal_add(recorder->series, text->str, error);
}

gboolean recorder_add_frame(Recorder *recorder, const HsState *state, gint64 step, GError **error) {
  int number = (int)recorder->written.n_frames;
  HsNumberText time = hs_format_number(state->time);
  g_autofree char *name = g_strdup_printf(FRAME_FORMAT, number), *path = path_of(recorder, name);
  g_autofree char *entry = g_strdup_printf("<DataSet timestep=\"%s\" part=\"0\" file=\"%s\"/>\n", time.text, name);
  g_autofree char *prefix = g_strdup_printf("%d,%s,", number, time.text);
  g_autoptr(GString) rim = append_rim(g_string_new(NULL), prefix, state);
  if (!vtu_write(path, state, error) || !journal_add(recorder->index, entry, error))
    return FALSE;
  recorder->written.n_frames++;
  recorder->written.last_frame_step = step;
  return journal_add(recorder->rims, rim->str, error);
}

void recorder_take_checkpoint(Recorder *recorder, const Snapshot *snapshot) {
  g_clear_pointer(&recorder->unsaved, g_bytes_unref);
  recorder->unsaved = checkpoint_encode(snapshot, &recorder->written, recorder->study_yaml, &recorder->provenance);
}

/* The files that a checkpoint counts on reach the disk before it does. */
gboolean recorder_save_checkpoint(Recorder *recorder, gboolean urgent, GError **error) {
  double since = seconds_now();
  if (!recorder->unsaved || (!urgent && since < recorder->save_after))
    return TRUE;
  g_autoptr(GBytes) bytes = g_steal_pointer(&recorder->unsaved);
  g_autofree char *path = path_of(recorder, CHECKPOINT_FILE);
  gboolean saved = journal_sync(recorder->series, error) && journal_sync(recorder->rims, error) &&
                   journal_sync(recorder->index, error) &&
                   file_write_durably(path, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), error);
  recorder->save_after = since + RUN_TIME_OVER_DISK_TIME * (seconds_now() - since);
  return saved;
}

gboolean recorder_write_interface(Recorder *recorder, const HsState *state, GError **error) {
  g_autoptr(GString) text = append_rim(rim_header(state->study, ""), "", state);
  return write_text(recorder, INTERFACE_FILE, text->str, error);
}

gboolean recorder_write_summary(Recorder *recorder, const char *text, GError **error) {
  return write_text(recorder, SUMMARY_FILE, text, error);
}
