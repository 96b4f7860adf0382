/* A run has two stages: steps in time, and then the analysis if its study has one. This file starts and ends a run,
 * passes each step to the stage whose turn it is, and takes its checkpoints. */
#include "base/log.h"
#include "config.h"
#include "run/branch_stage.h"
#include "run/forecast.h"
#include "run/start.h"
#include "run/summary.h"
#include "run/time_stage.h"
#include "state/state.h"
#include "study/study.h"

#include <heleshaw/heleshaw.h>

/* A restart point comes when the steps since the last, times the mesh's nodes, reach this. */
enum { NODE_STEPS_BETWEEN_RESTARTS = 2000000 };
enum { FEWEST_STEPS_BETWEEN_RESTARTS = 25 };
enum { MOST_STEPS_BETWEEN_RESTARTS = 500 };

struct HsRun {
  HsStudy *study;
  HsStudy *unrefined; /* the study that was given, if a forecast has refined it; the program may still refer to it */
  Simulation simulation;
  Branch branch;
  Output output;
  Outcome outcome;
  gint interrupted;
  gboolean has_flow; /* false if not even the initial pressure could be found */
  gboolean finished;
  char **threads_held_by; /* the plugins that have kept the run from using more threads, or NULL */
};

const char *hs_version(void) { return VERSION; }

static gboolean is_analysing(const HsRun *run) {
  return study_has_analysis(run->study) && time_stage_is_over(&run->simulation);
}

static AnalysisContext analysis_context(const HsRun *run) {
  const Settings *settings = &run->study->settings;
  return (AnalysisContext){.study = run->study,
                           .settings = &settings->analysis,
                           .accuracy = run->study->mesh_policy.goal.accuracy,
                           .duration = settings->time.end,
                           .branch = (Branch *)&run->branch,
                           .field_peaks = run->simulation.state->peaks,
                           .team = run->simulation.team,
                           .costs = (Costs *)&run->simulation.costs,
                           .interrupted = &run->interrupted};
}

static void end_run(HsRun *run, HsStatus status, const char *why) {
  g_free(run->outcome.reason);
  run->outcome.status = status;
  run->outcome.resumable = status == HS_INTERRUPTED;
  const char *key = run->study->settings.analysis.continuation.key;
  gboolean on_branch = key && run->branch.n_points > 0;
  run->outcome.reason = g_strdup_printf("at %s = %.6g, %s", on_branch ? key : "t",
                                        on_branch ? run->branch.value : run->simulation.state->time, why);
}

static void end_with_error(HsRun *run, const GError *error) {
  end_run(run, g_error_matches(error, HS_ERROR, HS_ERROR_STOPPED) ? HS_STOPPED : HS_FAILED, error->message);
  run->outcome.resumable = g_error_matches(error, HS_ERROR, HS_ERROR_OUTPUT);
}

static void note_completion(HsRun *run) {
  if (run->outcome.status != HS_RUNNING || !time_stage_is_over(&run->simulation))
    return;
  AnalysisContext context = analysis_context(run);
  if (run->branch.is_complete)
    end_run(run, HS_COMPLETED, branch_stage_conclusion(&context));
  else if (!study_has_analysis(run->study))
    end_run(run, HS_COMPLETED, "the run reached time.end");
}

static void note_interruption(HsRun *run) {
  if (run->outcome.status == HS_RUNNING)
    end_run(run, HS_INTERRUPTED, "the run was interrupted; --resume continues it");
}

/* At a restart point the solvers forget their past, so that a run resumed there computes the same bits.
 * A remesh discards that past anyway. Other restart points come by count, and more often on large meshes. */
static gboolean is_restart_point(const HsRun *run, gboolean remeshed) {
  const Simulation *simulation = &run->simulation;
  int interval = CLAMP(NODE_STEPS_BETWEEN_RESTARTS / simulation->state->mesh->view.n_nodes,
                       FEWEST_STEPS_BETWEEN_RESTARTS, MOST_STEPS_BETWEEN_RESTARTS);
  return run->outcome.status == HS_COMPLETED ||
         (run->outcome.status == HS_RUNNING &&
          (remeshed || simulation->controller.counts.accepted % interval == 0 || time_stage_is_over(simulation)));
}

/* A run that began without the column of volumes goes on without it. */
static void archive_columns(Model *model, Archive *archive) {
  gint64 has_volume = model->reports_volume && !archive_is_loading(archive);
  archive_integer(archive, "has_volume_column", &has_volume, OPTIONAL_KEY);
  model->reports_volume &= has_volume != 0;
}

/* Takes a checkpoint at a restart point, and saves the newest one unless the disk has been slow. */
static gboolean keep_checkpoint(HsRun *run, gboolean is_restart, GError **error) {
  Recorder *recorder = run->output.recorder;
  double since = seconds_now();
  if (recorder && is_restart) {
    g_autoptr(Archive) archive = archive_new();
    simulation_save(&run->simulation, archive);
    growth_rates_archive(&run->output.growth_rates, archive);
    branch_archive(&run->branch, archive);
    archive_columns(&run->study->model, archive);
    recorder_take_checkpoint(recorder, archive);
  }
  gboolean saved = !recorder || recorder_save_checkpoint(recorder, FALSE, error);
  timers_add(&run->simulation.costs.timers, PHASE_OUTPUT, &since);
  return saved;
}

/* Writes the row of the present state, and any frame or checkpoint that is due. */
static void record_step(HsRun *run, gboolean remeshed) {
  Simulation *simulation = &run->simulation;
  gboolean frame_is_due = controller_take_due_frame(&simulation->controller, simulation->state->time) ||
                          run->outcome.status != HS_RUNNING || time_stage_is_over(simulation);
  gboolean is_restart = is_restart_point(run, remeshed);
  if (is_restart)
    stepper_forget(simulation->stepper);
  g_autoptr(GError) error = NULL;
  if (!output_step(&run->output, simulation, &error) ||
      (frame_is_due && run->has_flow && !output_frame(&run->output, simulation, &error)) ||
      !keep_checkpoint(run, is_restart, &error))
    end_with_error(run, error);
}

static gboolean start_afresh(HsRun *run, GError **error) {
  const HsStudy *study = run->study;
  g_autoptr(GError) no_flow = NULL;
  if (!start_simulation(&run->simulation, study, &no_flow, error))
    return FALSE;
  if (study_has_analysis(study) && stepper_stable_step(run->simulation.stepper) > 0)
    return node_fail(study_node(study, "analysis"), error,
                     "an analysis needs long steps, which the scheme '%s' cannot take",
                     study->method.scheme->plugin->name);
  run->has_flow = !no_flow;
  if (no_flow)
    end_with_error(run, no_flow);
  return TRUE;
}

static gboolean resume(HsRun *run, Archive *archive, GError **error) {
  growth_rates_archive(&run->output.growth_rates, archive);
  branch_archive(&run->branch, archive);
  if (!simulation_load(&run->simulation, run->study, archive, error))
    return FALSE;
  if (run->branch.n_points > 0 && !is_analysing(run))
    return hs_fail(error, HS_ERROR_INPUT, "cannot resume: time.end cannot change once the analysis has begun");
  run->has_flow = TRUE;
  note_completion(run);
  series_measure(&run->output.series, run->simulation.state, &run->simulation.controller.counts);
  return TRUE;
}

static gboolean heed_forecast(HsRun *run, GError **error) {
  double refinement = forecast_refinement(run->study);
  if (isnan(refinement))
    return TRUE;
  HsStudy *refined = hs_study_refined(run->study, refinement, error);
  if (!refined)
    return FALSE;
  run->unrefined = run->study;
  run->study = refined;
  return TRUE;
}

static gboolean start(HsRun *run, const char *directory, HsStart how, GError **error) {
  Output *output = &run->output;
  g_autoptr(Archive) checkpoint = NULL;
  if (directory && (!(output->recorder = recorder_new(run->study, directory, how, error)) ||
                    (how == HS_START_RESUME && !recorder_resume(output->recorder, &run->study, &checkpoint, error))))
    return FALSE;
  if (!checkpoint && !heed_forecast(run, error))
    return FALSE;
  /* The stored study names the folder that it is in, so that running it again can replace no other. */
  if (directory)
    study_set_directory(run->study, directory);
  if (checkpoint)
    archive_columns(&run->study->model, checkpoint);
  output_prepare(output, &run->study->model, run->study->settings.output.modes, run->study->settings.monitors);
  if (!(checkpoint ? resume(run, checkpoint, error) : start_afresh(run, error)))
    return FALSE;
  log_add_all(run->simulation.log, run->study->config.log);
  if (output->recorder && !recorder_open(output->recorder, run->study, output->series.columns, error))
    return FALSE;
  if (!checkpoint)
    record_step(run, FALSE);
  return TRUE;
}

HsRun *hs_run_new(HsStudy *study, const char *directory, HsStart how, GError **error) {
  g_autoptr(HsRun) run = g_new(HsRun, 1);
  *run = (HsRun){.study = study,
                 .simulation = simulation_new(),
                 .branch = branch_new(),
                 .output = {.interrupted = &run->interrupted},
                 .outcome = {.started_at = g_get_real_time()}};
  return start(run, directory, how, error) ? g_steal_pointer(&run) : NULL;
}

void hs_run_free(HsRun *run) {
  output_clear(&run->output);
  simulation_clear(&run->simulation);
  branch_clear(&run->branch);
  hs_study_free(run->study);
  g_clear_pointer(&run->unrefined, hs_study_free);
  g_strfreev(run->threads_held_by);
  g_free(run->outcome.reason);
  g_free(run);
}

/* A step has no more crossings than HIGHEST_ORDER, so further threads would be idle. */
int hs_run_set_threads(HsRun *run, int n_threads) {
  g_strfreev(run->threads_held_by);
  run->threads_held_by = n_threads > 1 ? study_thread_objectors(run->study) : NULL;
  g_clear_pointer(&run->simulation.team, team_free);
  run->simulation.team = team_new(run->threads_held_by ? 1 : MIN(n_threads, HIGHEST_ORDER));
  return team_size(run->simulation.team);
}

static void step_in_time(HsRun *run) {
  g_autoptr(GError) error = NULL;
  StepOutcome outcome = time_stage_step(&run->simulation, &run->outcome.event, &error);
  if (error)
    end_with_error(run, error);
  if (outcome == STEP_NOT_TAKEN)
    return;
  note_completion(run);
  record_step(run, outcome == STEP_ON_NEW_MESH);
}

static void step_along_branch(HsRun *run) {
  const BranchStage stage = {.context = analysis_context(run), .simulation = &run->simulation, .output = &run->output};
  g_autoptr(GError) error = NULL;
  if (branch_stage_step(&stage, &error) && keep_checkpoint(run, TRUE, &error))
    note_completion(run);
  else if (g_atomic_int_get(&run->interrupted))
    note_interruption(run);
  else
    end_with_error(run, error);
}

HsStatus hs_run_step(HsRun *run) {
  if (g_atomic_int_get(&run->interrupted))
    note_interruption(run);
  if (run->outcome.status == HS_RUNNING)
    (is_analysing(run) ? step_along_branch : step_in_time)(run);
  return run->outcome.status;
}

void hs_run_interrupt(HsRun *run) { g_atomic_int_set(&run->interrupted, 1); }

HsStatus hs_run_finish(HsRun *run) {
  if (run->finished)
    return run->outcome.status;
  run->finished = TRUE;
  note_interruption(run);
  g_autoptr(GError) error = NULL;
  if (!output_finish(&run->output, &run->simulation, run->has_flow, &error) && run->outcome.status != HS_FAILED)
    end_with_error(run, error);
  timers_stop(&run->simulation.costs.timers);
  g_clear_error(&error);
  g_autofree char *summary = hs_run_summary(run);
  if (run->output.recorder && !recorder_write_summary(run->output.recorder, summary, &error) &&
      run->outcome.status != HS_FAILED)
    end_with_error(run, error);
  return run->outcome.status;
}

char *hs_run_summary(const HsRun *run) {
  AnalysisContext context = analysis_context(run);
  return summary_text(&(SummarySources){.outcome = &run->outcome,
                                        .simulation = &run->simulation,
                                        .domain = &run->study->domain,
                                        .forecast_refinement = run->unrefined ? run->study->settings.refinement : NAN,
                                        .order_held_by = run->study->order_held_by,
                                        .threads_held_by = run->threads_held_by,
                                        .growth_rates = &run->output.growth_rates,
                                        .analysis = is_analysing(run) ? &context : NULL});
}

gboolean hs_run_branch(const HsRun *run, int *n_points, double *value, double *fraction) {
  *n_points = (int)run->branch.n_points;
  *value = run->branch.value;
  const ContinuationSection *continuation = &run->study->settings.analysis.continuation;
  double start = *n_points && continuation->key ? hs_study_number(run->study, continuation->key) : NAN;
  *fraction = fmin(fmax((*value - start) / (continuation->to - start), 0), 1);
  return is_analysing(run);
}

const HsState *hs_run_state(const HsRun *run) { return run->simulation.state; }
gint64 hs_run_steps(const HsRun *run) { return run->simulation.controller.counts.accepted; }
gboolean hs_run_is_resumable(const HsRun *run) { return run->outcome.resumable; }
const char *hs_run_reason(const HsRun *run) { return run->outcome.reason; }

const char *hs_run_take_warning(HsRun *run) {
  HsLog *log = run->simulation.log;
  return log->n_taken < log->messages->len ? log->messages->pdata[log->n_taken++] : NULL;
}
