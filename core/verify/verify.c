#include "base/log.h"
#include "chamber/channel.h"
#include "fem/locate.h"
#include "results/folder.h"
#include "results/frames.h"
#include "study/study.h"
#include "verify/finer.h"
#include "verify/verdict.h"

#include <heleshaw/points.h>
#include <heleshaw/text.h>
#include <heleshaw/verify.h>
#include <string.h>

/* If an event stopped the first run, the finer run may go on for this fraction of the time, or for one frame if that is
 * longer, to meet the event too. */
static const double LATE_EVENT = 0.05;

struct HsVerification {
  char *directory, *finer_directory;
  HsFolder *folder;
  HsStudy *study; /* of the first run, which is the one being verified */
  GArray *times;  /* of its frames */
  Ending ending;
  HsRun *finer;
  double end; /* the finer run's time.end */
};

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

static double last_of(const GArray *times) { return g_array_index(times, double, times->len - 1); }

static HsRun *start_finer(const HsVerification *verification, HsStart how, GError **error) {
  HsStudy *study = finer_study(verification->study, verification->end, error);
  if (!study)
    return NULL;
  study->method.frames.times = g_array_copy(verification->times);
  return hs_run_new(study, verification->finer_directory, how, error);
}

HsVerification *hs_verification_new(const char *directory, GError **error) {
  return hs_verification_new_for_orders(directory, LOW_ORDERS, error);
}

HsVerification *hs_verification_new_for_orders(const char *directory, int orders, GError **error) {
  g_autoptr(HsVerification) self = g_new0(HsVerification, 1);
  self->directory = g_strdup(directory);
  g_autofree char *path = g_build_filename(directory, STUDY_FILE, NULL);
  /* hs_folder_open() would create a missing folder, which a mistyped name must not cause. */
  if ((g_file_test(directory, G_FILE_TEST_IS_DIR) && !(self->folder = hs_folder_open(directory, FALSE, error))) ||
      !ending_read(directory, NULL, &self->ending, error) || !(self->times = hs_stored_frame_times(directory, error)) ||
      !(self->study = finer_read_stored(path, orders, error)))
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
  /* An existing finer run is resumed if possible. One that was made for an earlier state of the first run is
   * replaced. */
  if (!(self->finer = start_finer(self, HS_START_RESUME, NULL)) &&
      !(self->finer = start_finer(self, HS_START_OVERWRITE, error))) {
    g_prefix_error(error, "cannot start the finer run: ");
    return NULL;
  }
  return g_steal_pointer(&self);
}

HsRun *hs_verification_run(HsVerification *verification) { return verification->finer; }
double hs_verification_end(const HsVerification *verification) { return verification->end; }

/* The first run's field is taken at the finer run's nodes, so that its error between its own nodes counts too. Where
 * the two shapes differ, only the nodes that lie in both count. */
static double field_difference(const HsStoredFrame *first, const HsStoredFrame *finer, const Locations *locations,
                               const Declaration *field) {
  const double *coarse = frame_field(first, field->name), *fine = frame_field(finer, field->name);
  if (!coarse || !fine)
    return NAN;
  double difference = 0, size = 0;
  for (int i = 0; i < support_n_nodes(&finer->mesh, field->support); i++) {
    size = fmax(size, fabs(fine[i]));
    if (locations->inside[i] && (field->support == IN_BULK || hs_rim_is_free(finer->rim, i)))
      difference = fmax(difference, fabs(locations_value(locations, i, coarse, 1) - fine[i]));
  }
  return difference > 0 ? difference / fmax(size, difference) : 0;
}

static gboolean compare_frames(const HsVerification *self, int index, int finer_index, double *row, GError **error) {
  g_autoptr(HsStoredFrame) first = hs_stored_frame_read(self->directory, index, error);
  g_autoptr(HsStoredFrame) finer = first ? hs_stored_frame_read(self->finer_directory, finer_index, error) : NULL;
  if (!finer)
    return FALSE;
  const Channel *channel = &domain_chamber(&self->study->domain)->channel;
  g_autoptr(GPtrArray) shared = hs_points_ahead(first->loops, channel->axis, channel_cut(channel, &finer->mesh.rim));
  row[RIM_COLUMN] = hs_points_mismatch(shared, finer->loops);
  const GArray *fields = self->study->model.fields;
  HsMesh elements;
  if (!frame_elements(first, self->study->settings.mesh.order, &elements))
    return hs_fail(error, HS_ERROR_INPUT, "frame %d in %s does not have the order of its study", index,
                   self->directory);
  g_autoptr(Locations) locations = NULL;
  for (int f = FIRST_DECLARED_FIELD; f < (int)fields->len; f++) {
    const Declaration *field = declaration_at(fields, f);
    if (!locations || field->support != locations->support) {
      g_clear_pointer(&locations, locations_free);
      locations =
          locations_new(&elements, field->support, support_n_nodes(&finer->mesh, field->support), finer->x, NULL);
    }
    row[FIRST_FIELD_COLUMN + f - FIRST_DECLARED_FIELD] = field_difference(first, finer, locations, field);
  }
  return TRUE;
}

/* Frames are matched by their times. If the same event stops both runs, a frame that the finer run did not reach is
 * compared with its last. The first run's last frame is compared with both, and the nearer counts: the finer run has
 * narrower thresholds, and so meets the event a little further on. */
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
    g_autofree double *as_it_ends = g_memdup2(row, differences->n_columns * sizeof(double));
    if ((matched && !compare_frames(self, frame, other, row, error)) ||
        (at_event && !compare_frames(self, frame, (int)times->len - 1, as_it_ends, error)))
      return FALSE;
    if (at_event && !(row[RIM_COLUMN] < as_it_ends[RIM_COLUMN]))
      memcpy(row, as_it_ends, differences->n_columns * sizeof(double));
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
  Differences differences = {.fields = self->study->model.fields,
                             .radius = hs_rim_radius(self->study->domain.rim),
                             .accuracy = self->study->settings.accuracy,
                             .field_accuracy = self->study->settings.field_accuracy,
                             .refinement = self->study->settings.refinement,
                             .n_frames = (int)self->times->len,
                             .n_columns =
                                 FIRST_FIELD_COLUMN + (int)self->study->model.fields->len - FIRST_DECLARED_FIELD};
  g_autofree double *values = g_new0(double, (gsize)differences.n_frames *(gsize)differences.n_columns);
  differences.values = values;
  if (!ending_read(self->finer_directory, self->study->config.log->messages, &ending, error) ||
      !compare_runs(self, &ending, &differences, error))
    return FALSE;
  g_autofree char *table = verdict_table(&differences),
                  *summary = verdict_summary(&differences, &self->ending, &ending);
  return write_claimed(self->directory, VERIFICATION_TABLE, table, error) &&
         write_claimed(self->directory, VERIFICATION_SUMMARY, summary, error);
}
