#include <heleshaw/verify.h>

#include "base/log.h"
#include "fem/locate.h"
#include "results/folder.h"
#include "results/frames.h"
#include "results/summary.h"
#include "verify/finer.h"
#include "verify/verdict.h"

#include <heleshaw/events.h>
#include <heleshaw/points.h>
#include <heleshaw/text.h>
#include <string.h>

/* The finer run may meet the first run's event this much later, as a fraction of the time, or a frame later. */
static const double LATE_EVENT = 0.05;

struct HsVerification {
  char *directory, *finer_directory;
  HsFolder *folder;
  HsStudy *study; /* the first run's */
  GArray *times;  /* of its frames */
  Ending ending;
  HsRun *finer;
  double end;
};

static void ending_clear(Ending *ending) {
  g_free(ending->status);
  g_free(ending->reason);
  g_free(ending->event);
  g_free(ending->warning);
  g_clear_pointer(&ending->analysis, json_object_unref);
  g_clear_pointer(&ending->changes, g_ptr_array_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Ending, ending_clear)

void hs_verification_free(HsVerification *verification) {
  g_clear_pointer(&verification->finer, hs_run_free);
  g_clear_pointer(&verification->study, hs_study_free);
  g_clear_pointer(&verification->times, g_array_unref);
  g_clear_pointer(&verification->folder, hs_folder_free);
  ending_clear(&verification->ending);
  g_free(verification->directory);
  g_free(verification->finer_directory);
  g_free(verification);
}

/* These two return NULL where a member is absent or of another type. */
static JsonNode *member_of(JsonNode *object, const char *name) {
  return object && JSON_NODE_HOLDS_OBJECT(object) ? json_object_get_member(json_node_get_object(object), name) : NULL;
}

static char *text_of(JsonNode *node) { return node && JSON_NODE_HOLDS_VALUE(node) ? json_node_dup_string(node) : NULL; }

/* What was said of the input, as the study was read, holds for both runs alike. */
static char *first_warning_of_run(JsonNode *warnings, const HsStudy *study) {
  JsonArray *list = warnings && JSON_NODE_HOLDS_ARRAY(warnings) ? json_node_get_array(warnings) : NULL;
  for (guint k = 0; study && list && k < json_array_get_length(list); k++) {
    g_autofree char *warning = text_of(json_array_get_element(list, k));
    if (warning && !g_ptr_array_find_with_equal_func(study->log->messages, warning, g_str_equal, NULL))
      return g_steal_pointer(&warning);
  }
  return NULL;
}

/* A run that a coupling stopped has no kind of event, and its status stands for one. */
static gboolean read_ending(const char *directory, const HsStudy *study, Ending *ending, GError **error) {
  g_autofree char *path = g_build_filename(directory, SUMMARY_FILE, NULL), *text = hs_text_read(path, G_MAXINT, NULL);
  g_autoptr(JsonNode) root = text ? json_from_string(text, NULL) : NULL;
  JsonNode *time = member_of(root, "time"), *warnings = member_of(root, "warnings");
  if (!time || !(ending->status = text_of(member_of(root, "status"))) ||
      !(ending->reason = text_of(member_of(root, "reason")))) {
    hs_fail(error, HS_ERROR_INPUT,
            "%s holds no run that has ended, for it has no whole %s; if its run was killed, finish it with --resume",
            directory, SUMMARY_FILE);
    return FALSE;
  }
  ending->changes = hs_events_read(directory);
  ending->time = json_node_get_double(time);
  ending->warning = first_warning_of_run(warnings, study);
  JsonNode *analysis = member_of(root, "analysis");
  ending->analysis = analysis && JSON_NODE_HOLDS_OBJECT(analysis) ? json_node_dup_object(analysis) : NULL;
  if (!(ending->event = text_of(member_of(member_of(root, "event"), "kind"))))
    ending->event = g_strdup(g_str_equal(ending->status, "stopped") && !analysis ? "stopped" : "");
  return TRUE;
}

static double last_of(const GArray *times) { return g_array_index(times, double, times->len - 1); }

static HsRun *start_finer(const HsVerification *verification, HsStart how, GError **error) {
  HsStudy *study = finer_study(verification->study, verification->end, error);
  if (!study)
    return NULL;
  study->frame_times = g_array_copy(verification->times);
  if (*verification->ending.event)
    g_array_set_size(study->frame_times, MAX(study->frame_times->len - 1, 1));
  return hs_run_new(study, verification->finer_directory, how, error);
}

HsVerification *hs_verification_new(const char *directory, GError **error) {
  g_autoptr(HsVerification) self = g_new0(HsVerification, 1);
  self->directory = g_strdup(directory);
  g_autofree char *path = g_build_filename(directory, STUDY_FILE, NULL);
  /* Holding a folder makes it, which must not follow from a mistyped name. */
  if ((g_file_test(directory, G_FILE_TEST_IS_DIR) && !(self->folder = hs_folder_open(directory, FALSE, error))) ||
      !read_ending(directory, NULL, &self->ending, error) || !(self->times = hs_stored_frame_times(directory, error)) ||
      !(self->study = finer_read_stored(path, error)))
    return NULL;
  /* The later frames are the points of a branch. */
  while (self->ending.analysis && self->times->len > 0 && last_of(self->times) > self->ending.time)
    g_array_set_size(self->times, self->times->len - 1);
  if (self->times->len < 2) {
    hs_fail(error, HS_ERROR_INPUT, "the run in %s took no step, so there is nothing to verify", directory);
    return NULL;
  }
  const Settings *settings = &self->study->settings;
  self->end = last_of(self->times);
  if (*self->ending.event)
    self->end += fmax(LATE_EVENT * self->end, fmin(settings->output.every, self->end));
  if (!(self->finer_directory = hs_folder_claim_file(directory, VERIFICATION_FOLDER, error)))
    return NULL;
  /* What is there may be for an earlier state of the first run, and then it is replaced. */
  if (!(self->finer = start_finer(self, HS_START_RESUME, NULL)) &&
      !(self->finer = start_finer(self, HS_START_OVERWRITE, error))) {
    g_prefix_error(error, "cannot start the finer run: ");
    return NULL;
  }
  return g_steal_pointer(&self);
}

HsRun *hs_verification_run(HsVerification *verification) { return verification->finer; }
double hs_verification_end(const HsVerification *verification) { return verification->end; }

/* The first run's field is taken at the finer run's nodes, so that its error between its own nodes counts too.
 * Where the shapes have parted, only the nodes that lie in both count. */
static double field_difference(const HsStoredFrame *first, const HsStoredFrame *finer, const HsLocation *locations,
                               const Declared *field) {
  const double *coarse = frame_field(first, field->name), *fine = frame_field(finer, field->name);
  if (!coarse || !fine)
    return NAN;
  double difference = 0, size = 0;
  for (int i = 0; i < place_nodes(&finer->mesh, field->place); i++) {
    size = fmax(size, fabs(fine[i]));
    if (locations[i].inside && (field->place == IN_BULK || hs_rim_is_free(finer->rim, i)))
      difference =
          fmax(difference, fabs(location_value(&first->mesh, field->place, &locations[i], coarse, 1) - fine[i]));
  }
  return difference > 0 ? difference / fmax(size, difference) : 0;
}

static gboolean compare_frames(const HsVerification *self, int index, int finer_index, double *row, GError **error) {
  g_autoptr(HsStoredFrame) first = hs_stored_frame_read(self->directory, index, error);
  g_autoptr(HsStoredFrame) finer = first ? hs_stored_frame_read(self->finer_directory, finer_index, error) : NULL;
  if (!finer)
    return FALSE;
  row[RIM_COLUMN] = hs_points_mismatch(first->loops, finer->loops);
  const GArray *fields = self->study->fields;
  g_autofree HsLocation *locations = g_new(HsLocation, finer->mesh.n_nodes);
  for (int f = FIRST_DECLARED_FIELD; f < (int)fields->len; f++) {
    const Declared *field = declared_at(fields, f);
    if (f == FIRST_DECLARED_FIELD || field->place != declared_at(fields, f - 1)->place)
      place_locate(&first->mesh, field->place, place_nodes(&finer->mesh, field->place), finer->x, NULL, locations);
    row[FIRST_FIELD_COLUMN + f - FIRST_DECLARED_FIELD] = field_difference(first, finer, locations, field);
  }
  return TRUE;
}

/* Frames are matched by their times. Two runs that meet the same event are also compared as they meet it. */
static gboolean compare_runs(const HsVerification *self, const Ending *ending, Differences *differences,
                             GError **error) {
  g_autoptr(GArray) times = hs_stored_frame_times(self->finer_directory, error);
  gboolean same_event = *ending->event && g_str_equal(ending->event, self->ending.event);
  for (int frame = 0, other = 0; times && frame < differences->n_frames; frame++) {
    double *row = differences_row(differences, frame), time = g_array_index(self->times, double, frame);
    for (int column = 0; column < differences->n_columns; column++)
      row[column] = column == TIME_COLUMN ? time : NAN;
    while (other < (int)times->len && g_array_index(times, double, other) < time)
      other++;
    gboolean matched = other < (int)times->len && g_array_index(times, double, other) == time;
    gboolean at_event = same_event && times->len > 0 && (frame == differences->n_frames - 1 || !matched);
    if ((matched || at_event) && !compare_frames(self, frame, at_event ? (int)times->len - 1 : other, row, error))
      return FALSE;
  }
  return times != NULL;
}

static gboolean write_claimed(const char *directory, const char *name, const char *text, GError **error) {
  g_autofree char *path = hs_folder_claim_file(directory, name, error);
  return path && hs_file_write(path, text, strlen(text), error);
}

gboolean hs_verification_finish(HsVerification *self, GError **error) {
  hs_run_finish(self->finer);
  if (hs_run_is_resumable(self->finer))
    return hs_fail(error, HS_ERROR_OUTPUT, "the finer run was cut short, and verifying again continues it: %s",
                   hs_run_reason(self->finer));
  g_auto(Ending) ending = {0};
  Differences differences = {.study = self->study,
                             .n_frames = (int)self->times->len,
                             .n_columns = FIRST_FIELD_COLUMN + (int)self->study->fields->len - FIRST_DECLARED_FIELD};
  g_autofree double *values = g_new0(double, (gsize)differences.n_frames *(gsize)differences.n_columns);
  differences.values = values;
  if (!read_ending(self->finer_directory, self->study, &ending, error) ||
      !compare_runs(self, &ending, &differences, error))
    return FALSE;
  g_autofree char *table = verdict_table(&differences),
                  *summary = verdict_summary(&differences, &self->ending, &ending);
  return write_claimed(self->directory, VERIFICATION_TABLE, table, error) &&
         write_claimed(self->directory, VERIFICATION_SUMMARY, summary, error);
}
