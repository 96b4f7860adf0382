#include "results/summary.h"

#include "base/log.h"
#include "base/versions.h"
#include "config.h"
#include "results/tables.h"
#include "state/diagnostics.h"

#include <heleshaw/text.h>

const char *hs_status_name(HsStatus status) {
  static const char *const names[] = {"running", "completed", "stopped", "interrupted", "failed"};
  return names[status];
}

void summary_put_number(JsonObject *object, const char *name, double value) {
  if (isfinite(value))
    json_object_set_double_member(object, name, value);
  else
    json_object_set_null_member(object, name);
}

char *summary_to_text(JsonObject *summary) {
  g_autoptr(JsonNode) root = json_node_init_object(json_node_alloc(), summary);
  g_autofree char *text = json_to_string(root, TRUE);
  return hs_json_finish(text);
}

static JsonNode *text_node(const char *text) {
  g_autofree char *valid = g_utf8_make_valid(text, -1);
  return json_node_init_string(json_node_alloc(), valid);
}

static JsonObject *add_object(JsonObject *parent, const char *name) {
  JsonObject *object = json_object_new();
  json_object_set_object_member(parent, name, object);
  return object;
}

static JsonObject *add_item(JsonArray *list) {
  JsonObject *item = json_object_new();
  json_array_add_object_element(list, item);
  return item;
}

static JsonArray *mode_rates(const HsStudy *study, const Ledger *ledger) {
  JsonArray *modes = json_array_new();
  for (int m = 0; m < (int)ledger->fits->len; m++) {
    const ModeFit *fit = &g_array_index(ledger->fits, ModeFit, m);
    if (isnan(fit_rate(fit)))
      continue;
    JsonObject *mode = add_item(modes);
    json_object_set_int_member(mode, "mode", m + 2);
    summary_put_number(mode, "initial_amplitude", fit->initial);
    summary_put_number(mode, "fitted_rate", fit_rate(fit));
    summary_put_number(mode, "predicted_rate", predicted_rate(study, m + 2));
    summary_put_number(mode, "fitted_until", fit->last_time);
  }
  return modes;
}

static void put_costs(JsonObject *summary, const Ledger *ledger) {
  static const char *const phases[N_PHASES] = {"meshing",      "scheme", "mesh_motion", "couplings",
                                               "step_control", "output", "monitors"};
  summary_put_number(summary, "wall_seconds", ledger->wall_seconds);
  JsonObject *seconds = add_object(summary, "phase_seconds"), *solver = add_object(summary, "solver");
  for (int phase = 0; phase < N_PHASES; phase++)
    summary_put_number(seconds, phases[phase], ledger->phase_seconds[phase]);
  json_object_set_int_member(solver, "analyses", ledger->solver.analyses);
  json_object_set_int_member(solver, "factorizations", ledger->solver.factorizations);
  json_object_set_int_member(solver, "solves", ledger->solver.solves);
}

static void put_changes(JsonObject *summary, const HsState *state, const ChangeHistory *changes) {
  const HsMesh *mesh = &state->mesh->view;
  json_object_set_int_member(summary, "drops", mesh->n_drops);
  json_object_set_int_member(summary, "holes", mesh->rim.walls ? mesh->rim.n_air : mesh->rim.n_loops - mesh->n_drops);
  JsonObject *counts = add_object(summary, "events"), *vanished = add_object(summary, "vanished");
  for (ChangeKind kind = 0; kind < N_CHANGES; kind++)
    json_object_set_int_member(counts, change_name(kind), changes->counts[kind]);
  json_object_set_int_member(summary, "crumbs", changes->crumbs);
  summary_put_number(vanished, "area", changes->vanished_area);
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++) {
    g_autofree char *name = g_strconcat("mass_", hs_state_field_name(state, f), NULL);
    if (declared_at(state->study->fields, f)->has_mass)
      summary_put_number(vanished, name, g_array_index(changes->vanished, double, f));
  }
}

static void put_analysis(JsonObject *summary, const HsStudy *study, const Branch *branch) {
  JsonObject *analysis = add_object(summary, "analysis");
  const char *key = study->settings.analysis.continuation.key;
  json_object_set_member(analysis, "key", text_node(key ? key : ""));
  json_object_set_int_member(analysis, "points", branch->n_points);
  json_object_set_int_member(analysis, "first_frame", branch->first_frame);
  JsonArray *eigenvalues = json_array_new(), *specials = json_array_new();
  for (guint k = 0; k < branch->first_eigenvalues->len; k++) {
    JsonObject *item = add_item(eigenvalues);
    summary_put_number(item, "real", g_array_index(branch->first_eigenvalues, HsVec2, k).x);
    summary_put_number(item, "imag", g_array_index(branch->first_eigenvalues, HsVec2, k).y);
  }
  for (guint k = 0; k < branch->specials->len; k++) {
    SpecialPoint special = g_array_index(branch->specials, SpecialPoint, k);
    JsonObject *item = add_item(specials);
    json_object_set_int_member(item, "point", (gint64)special.point);
    json_object_set_string_member(item, "kind", point_kind_name((PointKind)special.kind));
    summary_put_number(item, "value", special.value);
    summary_put_number(item, "frequency", special.frequency);
  }
  json_object_set_array_member(analysis, "eigenvalues", eigenvalues);
  json_object_set_array_member(analysis, "special_points", specials);
}

static gboolean put_version(gpointer library, gpointer version, gpointer versions) {
  json_object_set_member(versions, library, text_node(version));
  return FALSE;
}

/* Gmsh and MUMPS are always listed. One that has done no work is there with the version that the build found. */
static void put_versions(JsonObject *versions) {
  g_autofree char *glib = g_strdup_printf("%u.%u.%u", glib_major_version, glib_minor_version, glib_micro_version);
  const char *const always[][2] = {
      {"heleshaw", VERSION}, {"gmsh", GMSH_VERSION}, {"mumps", MUMPS_RELEASE}, {"glib", glib}, {"compiler", COMPILER}};
  for (gsize i = 0; i < G_N_ELEMENTS(always); i++)
    json_object_set_string_member(versions, always[i][0], always[i][1]);
  versions_visit(put_version, versions);
}

char *summary_text(const Outcome *outcome, const HsState *state, const Ledger *ledger, const HsLog *log) {
  const HsMesh *mesh = &state->mesh->view;
  g_autoptr(JsonObject) summary = json_object_new();
  json_object_set_string_member(summary, "status", hs_status_name(outcome->status));
  json_object_set_member(summary, "reason", text_node(outcome->reason ? outcome->reason : ""));
  json_object_set_boolean_member(summary, "resumable", outcome->resumable);
  summary_put_number(summary, "time", state->time);
  if (outcome->event.kind) {
    JsonObject *event = add_object(summary, "event");
    json_object_set_string_member(event, "kind", outcome->event.kind);
    summary_put_number(event, "x", outcome->event.place.x);
    summary_put_number(event, "y", outcome->event.place.y);
  }
  json_object_set_int_member(summary, "steps", ledger->steps);
  json_object_set_int_member(summary, "substeps", ledger->substeps);
  json_object_set_int_member(summary, "rejected_steps", ledger->rejected_steps);
  json_object_set_int_member(summary, "unconverged_steps", ledger->unconverged_steps);
  json_object_set_int_member(summary, "remeshes", ledger->remeshes);
  json_object_set_int_member(summary, "newton_iterations", ledger->newton_iterations);
  json_object_set_int_member(summary, "nodes", mesh->n_nodes);
  json_object_set_int_member(summary, "rim_nodes", mesh->rim.n_nodes);
  json_object_set_int_member(summary, "mesh_order", mesh->order);
  summary_put_number(summary, "area_drift", hs_rim_area(&mesh->rim) / ledger->initial_area - 1);
  summary_put_number(summary, "initial_radius",
                     state->study->chamber ? hs_rim_radius(state->study->rim) : sqrt(ledger->initial_area / G_PI));
  summary_put_number(summary, "area_error", state->area_error);
  summary_put_number(summary, "speed", hs_norm(state->drop_velocity[mesh->n_drops]));
  put_changes(summary, state, &ledger->changes);
  if (study_has_analysis(state->study) && state->time >= state->study->settings.time.end)
    put_analysis(summary, state->study, &ledger->branch);
  json_object_set_array_member(summary, "modes", mode_rates(state->study, ledger));
  JsonArray *warnings = json_array_new();
  for (guint i = 0; i < log->messages->len; i++)
    json_array_add_element(warnings, text_node(log->messages->pdata[i]));
  json_object_set_array_member(summary, "warnings", warnings);
  put_costs(summary, ledger);
  json_object_set_member(summary, "host", text_node(g_get_host_name()));
  summary_put_number(summary, "started_at", 1e-6 * (double)outcome->started_at);
  summary_put_number(summary, "ended_at", 1e-6 * (double)g_get_real_time());
  put_versions(add_object(summary, "versions"));
  return summary_to_text(summary);
}
