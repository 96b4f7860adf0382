#include "io/recorder.h"

#include "base/file.h"
#include "io/checkpoint.h"
#include "io/folder.h"
#include "io/journal.h"
#include "io/vtu.h"

#include <heleshaw/monitor.h>
#include <string.h>

typedef enum { MONITOR_WAITING, MONITOR_WATCHING, MONITOR_FAILED } MonitorStage;

struct Recorder {
  HsRun *run;
  char *directory; /* absolute */
  HsStart how;
  gboolean resumed;
  HsFolder *folder;
  Journal *series, *rims, *index;
  char *study_yaml, **derived;
  GBytes *unsaved; /* the newest checkpoint, while it is not on the disk */
  double save_after;
  MonitorStage *monitors;
};

void recorder_free(Recorder *recorder) {
  g_clear_pointer(&recorder->series, journal_free);
  g_clear_pointer(&recorder->rims, journal_free);
  g_clear_pointer(&recorder->index, journal_free);
  g_clear_pointer(&recorder->folder, hs_folder_free);
  g_clear_pointer(&recorder->unsaved, g_bytes_unref);
  g_strfreev(recorder->derived);
  g_free(recorder->study_yaml);
  g_free(recorder->monitors);
  g_free(recorder->directory);
  g_free(recorder);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Recorder, recorder_free)

static char *path_of(const Recorder *recorder, const char *name) {
  return g_build_filename(recorder->directory, name, NULL);
}

static gboolean load_checkpoint(Recorder *recorder, Mesh **fresh, GError **error) {
  g_autofree char *path = path_of(recorder, CHECKPOINT_FILE);
  /* Starting over, for want of a checkpoint, must not replace the results of some other study. */
  if (!g_file_test(path, G_FILE_TEST_EXISTS))
    return hs_folder_matches(recorder->directory, recorder->run->study, error);
  gsize length = 0;
  g_autofree char *bytes = hs_file_read(path, G_MAXUINT32, &length, error);
  g_autoptr(GVariant) entries = bytes ? checkpoint_decode(bytes, length, error) : NULL;
  if (bytes && !entries)
    g_prefix_error(error, "%s: ", path);
  g_autoptr(Mesh) mesh = NULL;
  if (!entries || !checkpoint_restore(entries, path, recorder->run, &mesh, &recorder->derived, error))
    return FALSE;
  const Ledger *ledger = &recorder->run->ledger;
  g_autofree char *series = path_of(recorder, SERIES_FILE), *rims = path_of(recorder, RIMS_FILE),
                  *index = path_of(recorder, INDEX_FILE);
  recorder->resumed = journal_reaches(series, ledger->series_bytes, error) &&
                      journal_reaches(rims, ledger->rims_bytes, error) &&
                      journal_reaches(index, ledger->index_bytes, error);
  if (recorder->resumed)
    *fresh = g_steal_pointer(&mesh);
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

Recorder *recorder_new(HsRun *run, const char *directory, HsStart how, Mesh **fresh, GError **error) {
  g_autoptr(Recorder) recorder = g_new(Recorder, 1);
  *recorder = (Recorder){run, g_canonicalize_filename(directory, NULL), how,
                         .monitors = g_new0(MonitorStage, run->study->settings.monitors.length)};
  if (!folder_spares_inputs(recorder->directory, run->study, error))
    return NULL;
  /* A new folder is not made until the study has proved good. */
  if (g_file_test(recorder->directory, G_FILE_TEST_EXISTS) &&
      (!hold_folder(recorder, error) || (how == HS_START_RESUME && !load_checkpoint(recorder, fresh, error))))
    return NULL;
  /* The stored study names the folder that it is in, so that running it again can replace no other. */
  study_set_directory(run->study, directory);
  return g_steal_pointer(&recorder);
}

static gboolean write_text(const Recorder *recorder, const char *name, const char *text, GError **error) {
  g_autofree char *path = path_of(recorder, name);
  return hs_file_write(path, text, strlen(text), error);
}

static gboolean open_journals(Recorder *recorder, GError **error) {
  Ledger *ledger = &recorder->run->ledger;
  const char *directory = recorder->directory;
  if (!(recorder->series = journal_open(directory, SERIES_FILE, &ledger->series_bytes, "", error)) ||
      !(recorder->rims = journal_open(directory, RIMS_FILE, &ledger->rims_bytes, "", error)) ||
      !(recorder->index =
            journal_open(directory, INDEX_FILE, &ledger->index_bytes, "</Collection>\n</VTKFile>\n", error)))
    return FALSE;
  g_autofree char *names = g_strjoinv(",", recorder->run->columns), *header = g_strconcat(names, "\n", NULL);
  return recorder->resumed ||
         (journal_add(recorder->series, header, error) && journal_add(recorder->rims, "frame,time,loop,x,y\n", error) &&
          journal_add(recorder->index,
                      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n", error));
}

gboolean recorder_open(Recorder *recorder, GError **error) {
  const HsRun *run = recorder->run;
  if (!recorder->folder && !hold_folder(recorder, error))
    return FALSE;
  if (!recorder->resumed)
    recorder->derived = study_derived_keys(run->study);
  g_autofree char *yaml = hs_study_to_yaml(run->study), *frames = path_of(recorder, FRAMES_FOLDER);
  recorder->study_yaml = g_strconcat(STUDY_HEADING, yaml, NULL);
  /* An old summary would speak for a run that is under way again. */
  gboolean cleared = recorder->resumed ? folder_remove(recorder->directory, SUMMARY_FILE, error)
                                       : hs_folder_clear(recorder->folder, error);
  return cleared && write_text(recorder, STUDY_FILE, recorder->study_yaml, error) && open_journals(recorder, error) &&
         folder_remove_frames(recorder->directory, (int)run->ledger.n_frames, error) &&
         (g_mkdir_with_parents(frames, 0777) == 0 || file_fail("make", frames, error));
}

static void append_number(GString *text, double value, char separator) {
  char digits[G_ASCII_DTOSTR_BUF_SIZE];
  g_string_append(text, isfinite(value) ? g_ascii_dtostr(digits, sizeof digits, value) : "");
  g_string_append_c(text, separator);
}

static GString *append_rim(GString *text, const char *prefix, const HsRim *rim) {
  for (int i = 0; i < rim->n_nodes; i++) {
    g_string_append_printf(text, "%s%d,", prefix, rim->loop[i]);
    append_number(text, rim->x[i].x, ',');
    append_number(text, rim->x[i].y, '\n');
  }
  return text;
}

static void call_monitors(Recorder *recorder, gboolean finishing) {
  HsRun *run = recorder->run;
  const HsFrame frame = {run->state,
                         (int)run->ledger.n_frames - 1,
                         run->ledger.steps,
                         (int)g_strv_length(run->columns),
                         (const char *const *)run->columns,
                         run->row,
                         recorder->directory,
                         &run->interrupted,
                         run->log};
  double since = seconds_now();
  for (int i = 0; i < run->study->settings.monitors.length; i++) {
    const Instance *monitor = instance_at(run->study->settings.monitors, i);
    const HsMonitorOps *operations = monitor->plugin->operations;
    MonitorStage *stage = &recorder->monitors[i];
    if (finishing ? *stage == MONITOR_WAITING || !operations->finish : *stage == MONITOR_FAILED)
      continue;
    g_autoptr(GError) error = NULL;
    gboolean done = (finishing ? operations->finish : operations->frame)(monitor->self, &frame, &error);
    *stage = done ? MONITOR_WATCHING : MONITOR_FAILED;
    g_autofree char *topic = g_strdup_printf("monitor %d", i);
    if (!done)
      hs_warn(run->log, topic, "at t = %.6g the monitor '%s' failed, and the run goes on without it: %s",
              run->state->time, monitor->plugin->name, error ? error->message : "it gave no reason");
  }
  ledger_book(&run->ledger, PHASE_MONITORS, &since);
}

static gboolean write_frame(Recorder *recorder, GError **error) {
  HsRun *run = recorder->run;
  double since = seconds_now();
  int number = (int)run->ledger.n_frames;
  HsNumberText time = hs_format_number(run->state->time);
  g_autofree char *name = g_strdup_printf(FRAME_FORMAT, number), *path = path_of(recorder, name);
  g_autofree char *entry = g_strdup_printf("<DataSet timestep=\"%s\" part=\"0\" file=\"%s\"/>\n", time.text, name);
  g_autofree char *prefix = g_strdup_printf("%d,%s,", number, time.text);
  g_autoptr(GString) rim = append_rim(g_string_new(NULL), prefix, state_rim(run->state));
  if (!vtu_write(path, run->state, error) || !journal_add(recorder->index, entry, error))
    return FALSE;
  run->ledger.n_frames++;
  run->ledger.last_frame_step = run->ledger.steps;
  if (!journal_add(recorder->rims, rim->str, error))
    return FALSE;
  ledger_book(&run->ledger, PHASE_OUTPUT, &since);
  call_monitors(recorder, FALSE);
  return TRUE;
}

/* The files that a checkpoint counts on reach the disk before it does. */
static gboolean save_checkpoint(Recorder *recorder, GError **error) {
  g_autoptr(GBytes) bytes = g_steal_pointer(&recorder->unsaved);
  g_autofree char *path = path_of(recorder, CHECKPOINT_FILE);
  double since = seconds_now();
  gboolean saved = journal_sync(recorder->series, error) && journal_sync(recorder->rims, error) &&
                   journal_sync(recorder->index, error) &&
                   file_write_durably(path, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), error);
  /* Waiting for the disk takes at most a fiftieth of the run. */
  recorder->save_after = since + 50 * (seconds_now() - since);
  return saved;
}

gboolean recorder_record(Recorder *recorder, gboolean frame, gboolean restart_point, GError **error) {
  HsRun *run = recorder->run;
  double since = seconds_now();
  g_autoptr(GString) row = g_string_new(NULL);
  for (int i = 0; run->columns[i]; i++)
    append_number(row, run->row[i], run->columns[i + 1] ? ',' : '\n');
  if (!journal_add(recorder->series, row->str, error))
    return FALSE;
  ledger_book(&run->ledger, PHASE_OUTPUT, &since);
  if (frame && !write_frame(recorder, error))
    return FALSE;
  since = seconds_now();
  if (restart_point) {
    g_clear_pointer(&recorder->unsaved, g_bytes_unref);
    recorder->unsaved = checkpoint_encode(run, recorder->study_yaml, (const char *const *)recorder->derived);
  }
  gboolean saved = !recorder->unsaved || since < recorder->save_after || save_checkpoint(recorder, error);
  ledger_book(&run->ledger, PHASE_OUTPUT, &since);
  return saved;
}

gboolean recorder_close(Recorder *recorder, GError **error) {
  const HsRun *run = recorder->run;
  g_autoptr(GString) rim = append_rim(g_string_new("loop,x,y\n"), "", state_rim(run->state));
  gboolean done = !recorder->unsaved || save_checkpoint(recorder, error);
  done &= write_text(recorder, INTERFACE_FILE, rim->str, done ? error : NULL);
  if (run->has_flow && run->ledger.last_frame_step != run->ledger.steps)
    done &= write_frame(recorder, done ? error : NULL);
  call_monitors(recorder, TRUE);
  return done;
}

gboolean recorder_write_summary(Recorder *recorder, GError **error) {
  g_autofree char *text = hs_run_summary(recorder->run);
  return write_text(recorder, SUMMARY_FILE, text, error);
}
