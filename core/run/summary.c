#include "run/summary.h"

#include "base/log.h"
#include "base/versions.h"
#include "chamber/channel.h"
#include "config.h"
#include "results/json.h"
#include "results/point.h"
#include "rim/air.h"
#include "rim/areas.h"
#include "rim/rim.h"
#include "state/drops.h"
#include "state/state.h"

const char *hs_status_name(HsStatus status) {
  static const char *const names[] = {"running", "completed", "stopped", "interrupted", "failed"};
  return names[status];
}

static JsonArray *mode_rates(const SummarySources *sources) {
  const GArray *fits = sources->growth_rates->fits;
  JsonArray *modes = json_array_new();
  for (int m = 0; m < (int)fits->len; m++) {
    const ModeFit *fit = &g_array_index(fits, ModeFit, m);
    if (isnan(fit_rate(fit)))
      continue;
    JsonObject *mode = json_add_item(modes);
    json_object_set_int_member(mode, "mode", m + 2);
    json_put_number(mode, "initial_amplitude", fit->initial);
    json_put_number(mode, "fitted_rate", fit_rate(fit));
    json_put_number(mode, "predicted_rate",
                    predicted_rate(sources->simulation->state->model, sources->domain->rim, m + 2));
    json_put_number(mode, "fitted_until", fit->last_time);
  }
  return modes;
}

static void put_costs(JsonObject *summary, const Costs *costs) {
  static const char *const phases[N_PHASES] = {"meshing",      "scheme", "mesh_motion", "couplings",
                                               "step_control", "output", "monitors"};
  json_put_number(summary, "wall_seconds", timers_wall_seconds(&costs->timers));
  JsonObject *seconds = json_add_object(summary, "phase_seconds"), *solver = json_add_object(summary, "solver");
  for (int phase = 0; phase < N_PHASES; phase++)
    json_put_number(seconds, phases[phase], costs->timers.phase_seconds[phase]);
  json_object_set_int_member(solver, "analyses", costs->solver.analyses);
  json_object_set_int_member(solver, "factorizations", costs->solver.factorizations);
  json_object_set_int_member(solver, "solves", costs->solver.solves);
}

static void put_changes(JsonObject *summary, const HsState *state, const ChangeHistory *changes) {
  const HsMesh *mesh = &state->mesh->view;
  json_object_set_int_member(summary, "drops", mesh->n_drops);
  json_object_set_int_member(summary, "holes", rim_count_holes(&mesh->rim));
  JsonObject *counts = json_add_object(summary, "events"), *vanished = json_add_object(summary, "vanished");
  for (ChangeKind kind = 0; kind < N_CHANGES; kind++)
    json_object_set_int_member(counts, change_name(kind), changes->counts[kind]);
  json_object_set_int_member(summary, "crumbs", changes->crumbs);
  json_put_number(vanished, "area", changes->vanished_area);
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++) {
    g_autofree char *name = g_strconcat("mass_", hs_state_field_name(state, f), NULL);
    if (declaration_at(state->model->fields, f)->has_mass)
      json_put_number(vanished, name, g_array_index(changes->vanished, double, f));
  }
}

static void put_analysis(JsonObject *summary, const AnalysisContext *context) {
  const Branch *branch = context->branch;
  JsonObject *analysis = json_add_object(summary, "analysis");
  const char *key = context->settings->continuation.key;
  json_object_set_member(analysis, "key", json_text_node(key ? key : ""));
  json_object_set_int_member(analysis, "points", branch->n_points);
  json_object_set_int_member(analysis, "first_frame", branch->first_frame);
  JsonArray *eigenvalues = json_array_new(), *specials = json_array_new();
  for (guint k = 0; k < branch->first_eigenvalues->len; k++) {
    JsonObject *item = json_add_item(eigenvalues);
    json_put_number(item, "real", g_array_index(branch->first_eigenvalues, HsVec2, k).x);
    json_put_number(item, "imag", g_array_index(branch->first_eigenvalues, HsVec2, k).y);
  }
  for (guint k = 0; k < branch->specials->len; k++) {
    SpecialPoint special = g_array_index(branch->specials, SpecialPoint, k);
    JsonObject *item = json_add_item(specials);
    json_object_set_int_member(item, "point", (gint64)special.point);
    json_object_set_string_member(item, "kind", point_kind_name((PointKind)special.kind));
    json_put_number(item, "value", special.value);
    json_put_number(item, "frequency", special.frequency);
  }
  json_object_set_array_member(analysis, "eigenvalues", eigenvalues);
  json_object_set_array_member(analysis, "special_points", specials);
}

static gboolean put_version(gpointer library, gpointer version, gpointer versions) {
  json_object_set_member(versions, library, json_text_node(version));
  return FALSE;
}

/* Gmsh and MUMPS are always listed. If one of them was never used, it is listed with the version that the build
 * found. */
static void put_versions(JsonObject *versions) {
  g_autofree char *glib = g_strdup_printf("%u.%u.%u", glib_major_version, glib_minor_version, glib_micro_version);
  const char *const always[][2] = {
      {"heleshaw", VERSION}, {"gmsh", GMSH_VERSION}, {"mumps", MUMPS_RELEASE}, {"glib", glib}, {"compiler", COMPILER}};
  for (gsize i = 0; i < G_N_ELEMENTS(always); i++)
    json_object_set_string_member(versions, always[i][0], always[i][1]);
  versions_visit(put_version, versions);
}

static JsonArray *list_of(char **texts) {
  JsonArray *list = json_array_new();
  for (; *texts; texts++)
    json_array_add_element(list, json_text_node(*texts));
  return list;
}

static void put_channel(JsonObject *summary, const HsRim *rim) {
  const Channel *channel = &rim_chamber(rim)->channel;
  if (!chamber_follows(rim_chamber(rim)))
    return;
  JsonObject *entry = json_add_object(summary, "channel");
  json_put_number(entry, "axis_x", channel->axis.x);
  json_put_number(entry, "axis_y", channel->axis.y);
  json_put_number(entry, "travel", channel->travel);
  if (isfinite(channel_cut(channel, rim)))
    json_put_number(entry, "cut", channel_cut(channel, rim));
}

char *summary_text(const SummarySources *sources) {
  const Outcome *outcome = sources->outcome;
  const Simulation *simulation = sources->simulation;
  const HsState *state = simulation->state;
  const StepCounts *counts = &simulation->controller.counts;
  const HsLog *log = simulation->log;
  const HsMesh *mesh = &state->mesh->view;
  g_autoptr(JsonObject) summary = json_object_new();
  json_object_set_string_member(summary, "status", hs_status_name(outcome->status));
  json_object_set_member(summary, "reason", json_text_node(outcome->reason ? outcome->reason : ""));
  json_object_set_boolean_member(summary, "resumable", outcome->resumable);
  json_put_number(summary, "time", state->time);
  if (outcome->event.kind) {
    JsonObject *event = json_add_object(summary, "event");
    json_object_set_string_member(event, "kind", outcome->event.kind);
    json_put_number(event, "x", outcome->event.place.x);
    json_put_number(event, "y", outcome->event.place.y);
  }
  json_object_set_int_member(summary, "steps", counts->accepted);
  json_object_set_int_member(summary, "substeps", simulation->costs.substeps);
  json_object_set_int_member(summary, "rejected_steps", counts->rejected);
  json_object_set_int_member(summary, "unconverged_steps", counts->unconverged);
  json_object_set_int_member(summary, "remeshes", simulation->remeshing.count);
  json_object_set_int_member(summary, "newton_iterations", counts->newton_iterations);
  json_object_set_int_member(summary, "nodes", mesh->n_nodes);
  json_object_set_int_member(summary, "rim_nodes", mesh->rim.n_nodes);
  json_object_set_int_member(summary, "mesh_order", mesh->order);
  if (sources->order_held_by)
    json_object_set_array_member(summary, "order_held_by", list_of(sources->order_held_by));
  if (!isnan(sources->forecast_refinement))
    json_put_number(summary, "forecast_refinement", sources->forecast_refinement);
  json_object_set_int_member(summary, "threads", team_size(simulation->team));
  if (sources->threads_held_by)
    json_object_set_array_member(summary, "threads_held_by", list_of(sources->threads_held_by));
  json_put_number(summary, "area_drift", rim_reported_area(&mesh->rim) / simulation->initial_area - 1);
  if (state->model->reports_volume && !sources->analysis)
    json_put_number(summary, "volume_drift", measure_volume(state) / simulation->initial_volume - 1);
  json_put_number(summary, "initial_radius", domain_radius(sources->domain, simulation->initial_area));
  json_put_number(summary, "area_error", state->area_error);
  if (simulation->controller.disturbance.largest > 0)
    json_put_number(summary, "estimated_error_over_accuracy", simulation->controller.disturbance.largest);
  json_put_number(summary, "speed", hs_norm(state->drop_velocity[mesh->n_drops]));
  put_channel(summary, &mesh->rim);
  put_changes(summary, state, &simulation->changes);
  if (sources->analysis)
    put_analysis(summary, sources->analysis);
  json_object_set_array_member(summary, "modes", mode_rates(sources));
  JsonArray *warnings = json_array_new();
  for (guint i = 0; i < log->messages->len; i++)
    json_array_add_element(warnings, json_text_node(log->messages->pdata[i]));
  json_object_set_array_member(summary, "warnings", warnings);
  put_costs(summary, &simulation->costs);
  json_object_set_member(summary, "host", json_text_node(g_get_host_name()));
  json_put_number(summary, "started_at", 1e-6 * (double)outcome->started_at);
  json_put_number(summary, "ended_at", 1e-6 * (double)g_get_real_time());
  put_versions(json_add_object(summary, "versions"));
  return json_file_text(summary);
}
