#include "verify/verdict.h"

#include "model/model.h"
#include "results/json.h"
#include "verify/branches.h"

#include <heleshaw/events.h>
#include <heleshaw/text.h>

/* A run is lost, and cannot be trusted, once its rim is off by this fraction of the radius. */
static const double LOST_RIM = 5e-3;
/* A run is also lost once a field is off by this fraction of its size. */
static const double LOST_FIELD = 0.1;
/* The limit for the rim is at least this many times the accuracy, which matters where that is loose. */
static const double LOST_OVER_ACCURACY = 10;

static const char *field_name(const Differences *differences, int column) {
  return declaration_at(differences->fields, column - FIRST_FIELD_COLUMN + FIRST_DECLARED_FIELD)->name;
}

char *verdict_table(const Differences *differences) {
  GString *text = g_string_new("time,rim_error");
  for (int c = FIRST_FIELD_COLUMN; c < differences->n_columns; c++)
    g_string_append_printf(text, ",error_%s", field_name(differences, c));
  for (int k = 0; k < differences->n_frames * differences->n_columns; k++) {
    double value = differences->values[k];
    g_string_append_printf(text, "%c%s", k % differences->n_columns ? ',' : '\n',
                           isnan(value) ? "" : hs_format_number(value).text);
  }
  return g_string_free(g_string_append_c(text, '\n'), FALSE);
}

typedef struct {
  const Differences *differences;
  JsonArray *findings, *warnings;
} Verdict;

static double time_of(const Verdict *verdict, int frame) {
  return differences_row(verdict->differences, frame)[TIME_COLUMN];
}

/* The rim's error is divided by the radius. A field's error is relative already. */
static double relative_error(const Verdict *verdict, int frame, int column) {
  return differences_row(verdict->differences, frame)[column] /
         (column == RIM_COLUMN ? verdict->differences->radius : 1);
}

static double accuracy_of(const Verdict *verdict, int column) {
  return column == RIM_COLUMN ? verdict->differences->accuracy : verdict->differences->field_accuracy;
}

static char *name_of(const Verdict *verdict, int column) {
  return column == RIM_COLUMN ? g_strdup("the rim")
                              : g_strdup_printf("the field '%s'", field_name(verdict->differences, column));
}

/* The first frame whose error passes the limit, or the number of frames. Frame 0 only shows how the nodes sample the
 * start, so it does not count here or in the largest errors. */
static int first_past(const Verdict *verdict, int column, double limit) {
  int frame = 1;
  while (frame < verdict->differences->n_frames && !(relative_error(verdict, frame, column) > limit))
    frame++;
  return frame;
}

/* Adds the sentences about one column's largest error to the verdict, and returns that error. */
static double report_error(const Verdict *verdict, int column) {
  int worst = 0, n_frames = verdict->differences->n_frames;
  for (int frame = 1; frame < n_frames; frame++)
    if (relative_error(verdict, frame, column) > (worst ? relative_error(verdict, worst, column) : -1))
      worst = frame;
  double error = differences_row(verdict->differences, worst)[column], accuracy = accuracy_of(verdict, column);
  g_autofree char *name = name_of(verdict, column);
  if (column == RIM_COLUMN)
    json_add_sentence(verdict->findings, "the rim's error is at most %.2g, or %.2g of the radius, at t = %.6g", error,
                      error / verdict->differences->radius, time_of(verdict, worst));
  else
    json_add_sentence(verdict->findings, "the error of %s is at most %.2g of its size, at t = %.6g", name, error,
                      time_of(verdict, worst));
  int missed = first_past(verdict, column, accuracy);
  double excess = relative_error(verdict, worst, column) / accuracy;
  if (missed < n_frames)
    json_add_sentence(verdict->warnings,
                      "the error of %s first passes the accuracy of %g at t = %.6g, and reaches %.*f times that", name,
                      accuracy, time_of(verdict, missed), excess < 10, excess);
  return error;
}

/* The event of the other run that is most like this one, among those not yet taken; or -1. */
static int counterpart(const HsEvent *event, const GPtrArray *others, const gboolean *taken) {
  int best = -1;
  for (int k = 0; k < (int)others->len; k++) {
    const HsEvent *other = others->pdata[k];
    if (!taken[k] && g_str_equal(other->kind, event->kind) &&
        (best < 0 || hs_distance(other->place, event->place) <
                         hs_distance(((const HsEvent *)others->pdata[best])->place, event->place)))
      best = k;
  }
  return best;
}

/* Pairs the two runs' changes of topology, and returns the time of the first that has no partner, or infinity. */
static double report_changes(const Verdict *verdict, const Ending *first, const Ending *finer) {
  g_autofree gboolean *taken = g_new0(gboolean, finer->changes->len + 1);
  const HsEvent *unpaired = NULL;
  double delay = 0;
  for (guint k = 0; k < first->changes->len; k++) {
    const HsEvent *event = first->changes->pdata[k];
    int partner = counterpart(event, finer->changes, taken);
    if (partner < 0) {
      unpaired = unpaired ? unpaired : event;
      continue;
    }
    taken[partner] = TRUE;
    delay = fmax(delay, fabs(((const HsEvent *)finer->changes->pdata[partner])->time - event->time));
  }
  const char *whose = "this";
  for (guint k = 0; k < finer->changes->len; k++) {
    const HsEvent *event = finer->changes->pdata[k];
    if (!taken[k] && event->time <= first->time && (!unpaired || event->time < unpaired->time)) {
      unpaired = event;
      whose = "the finer";
    }
  }
  if (unpaired)
    json_add_sentence(
        verdict->warnings,
        "the runs' events differ: this one has %u and the finer one %u, and only %s run has a '%s' at t = "
        "%.6g, near (%.6g, %.6g); "
        "what follows it depends on the resolution or on topology.width",
        first->changes->len, finer->changes->len, whose, unpaired->kind, unpaired->time, unpaired->place.x,
        unpaired->place.y);
  else if (first->changes->len)
    json_add_sentence(verdict->findings,
                      "the finer run has the same events, %u in all, at times that differ by at most %.2g",
                      first->changes->len, delay);
  return unpaired ? unpaired->time : INFINITY;
}

/* Adds a sentence on how long the run can be trusted. Returns the first frame that cannot be, or the number of
 * frames. */
static int report_trust(const Verdict *verdict, const Ending *first, const Ending *finer, double unpaired_time) {
  int n_frames = verdict->differences->n_frames, lost = n_frames, culprit = RIM_COLUMN, unmatched = 0;
  for (int column = RIM_COLUMN; column < verdict->differences->n_columns; column++) {
    double limit =
        column == RIM_COLUMN ? fmax(LOST_RIM, LOST_OVER_ACCURACY * accuracy_of(verdict, column)) : LOST_FIELD;
    int frame = first_past(verdict, column, limit);
    culprit = frame < lost ? column : culprit;
    lost = MIN(lost, frame);
  }
  while (unmatched < n_frames && !isnan(relative_error(verdict, unmatched, RIM_COLUMN)))
    unmatched++;
  if (*first->event && !g_str_equal(first->event, finer->event))
    unmatched = MIN(unmatched, n_frames - 1);
  g_autofree char *name = culprit == RIM_COLUMN ? g_strdup("the shape") : name_of(verdict, culprit);
  if (lost < unmatched)
    json_add_sentence(
        verdict->warnings,
        "%s is lost: the run cannot be trusted after t = %.6g, for at t = %.6g the finer run differs by %.2g of %s; "
        "%s",
        name, time_of(verdict, lost - 1), time_of(verdict, lost), relative_error(verdict, lost, culprit),
        culprit == RIM_COLUMN ? "the radius" : "its size",
        first->changes->len && ((const HsEvent *)first->changes->pdata[0])->time <= time_of(verdict, lost)
            ? "the rim moves fast after an event, whose time depends on topology.width, so see verification.csv for "
              "whether the runs agree again"
            : "a finer mesh will put that off, but only a little if an instability amplifies the mesh's noise");
  else if (unmatched < n_frames)
    json_add_sentence(
        verdict->warnings,
        "the run cannot be trusted after t = %.6g, for the finer run ends otherwise: this one %s %s, and that "
        "one %s %s",
        time_of(verdict, MAX(unmatched - 1, 0)), first->status, first->reason, finer->status, finer->reason);
  else if (isinf(unpaired_time))
    json_add_sentence(verdict->findings, "the run can be trusted to its end, at t = %.6g",
                      time_of(verdict, n_frames - 1));
  int first_unpaired = 0;
  while (first_unpaired < n_frames && time_of(verdict, first_unpaired) < unpaired_time)
    first_unpaired++;
  return MIN(MIN(lost, unmatched), first_unpaired);
}

/* Records how the errors compare with the accuracy, given the first frame that cannot be trusted. */
static void put_accuracy(const Verdict *verdict, int lost, gboolean is_trusted, JsonObject *summary) {
  const Differences *differences = verdict->differences;
  if (isnan(differences->accuracy))
    return;
  int missed = lost;
  double worst = 0;
  for (int column = RIM_COLUMN; column < differences->n_columns; column++) {
    missed = MIN(missed, first_past(verdict, column, accuracy_of(verdict, column)));
    for (int frame = 1; frame < differences->n_frames; frame++)
      worst = fmax(worst, relative_error(verdict, frame, column) / accuracy_of(verdict, column));
  }
  json_object_set_boolean_member(summary, "accurate", is_trusted && missed == differences->n_frames);
  json_put_number(summary, "accurate_until", time_of(verdict, MAX(missed - 1, 0)));
  json_put_number(summary, "error_over_accuracy", worst);
  json_put_number(summary, "refinement", differences->refinement);
}

char *verdict_summary(const Differences *differences, const Ending *first, const Ending *finer) {
  g_autoptr(JsonObject) summary = json_object_new();
  const Verdict verdict = {.differences = differences, .findings = json_array_new(), .warnings = json_array_new()};
  json_put_number(summary, "rim_error", report_error(&verdict, RIM_COLUMN));
  for (int column = FIRST_FIELD_COLUMN; column < differences->n_columns; column++) {
    g_autofree char *key = g_strconcat("error_", field_name(differences, column), NULL);
    json_put_number(summary, key, report_error(&verdict, column));
  }
  int lost = report_trust(&verdict, first, finer, report_changes(&verdict, first, finer));
  if (*first->event && g_str_equal(first->event, finer->event))
    json_add_sentence(verdict.findings, "the finer run stops in the same way, at t = %.6g against %.6g", finer->time,
                      first->time);
  if (finer->warning)
    json_add_sentence(verdict.warnings, "these errors are uncertain, since the finer run warns that %s",
                      finer->warning);
  gboolean agree = !first->analysis || branches_compare(first, finer, summary, verdict.findings, verdict.warnings);
  json_object_set_boolean_member(summary, "trusted", agree && lost == differences->n_frames);
  json_put_number(summary, "trusted_until", time_of(&verdict, MAX(lost - 1, 0)));
  put_accuracy(&verdict, lost, agree && lost == differences->n_frames, summary);
  json_object_set_array_member(summary, "findings", verdict.findings);
  json_object_set_array_member(summary, "warnings", verdict.warnings);
  return json_file_text(summary);
}
