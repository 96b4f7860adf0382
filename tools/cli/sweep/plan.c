#include "sweep/plan.h"

#include "cli.h"

#define PLAN_FILE "sweep.json"
#define CASE_FORMAT "case-%03d"
enum { PLAN_FORMAT_VERSION = 1 };

char *case_folder(const char *directory, int index) { return g_strdup_printf("%s/" CASE_FORMAT, directory, index); }

char *case_label(const HsStudyFile *file, int index) {
  GString *label = g_string_new(NULL);
  for (int k = 0; k < hs_study_file_n_keys(file); k++) {
    g_autofree char *value = hs_study_file_value(file, index, k);
    g_string_append_printf(label, "%s%s = %s", k ? ", " : "", hs_study_file_key(file, k), value);
  }
  return g_string_free(label, FALSE);
}

static JsonObject *plan_case(const HsStudyFile *file, int index, const char *resuming, GError **error) {
  g_autoptr(GError) cause = NULL;
  g_autoptr(HsStudy) study = hs_study_file_resolve(file, index, &cause);
  g_autofree char *folder = resuming ? case_folder(resuming, index) : NULL;
  g_autofree char *resolved = folder ? g_build_filename(folder, "study.yaml", NULL) : NULL;
  if (!study || !hs_study_check(study, &cause) ||
      (resolved && g_file_test(resolved, G_FILE_TEST_EXISTS) && !hs_folder_matches(folder, study, &cause))) {
    g_autofree char *label = case_label(file, index);
    hs_fail(error, HS_ERROR_INPUT, "%s (case %d: %s)", cause->message, index, label);
    return NULL;
  }
  JsonObject *entry = json_object_new();
  JsonArray *values = json_array_new();
  for (int k = 0; k < hs_study_file_n_keys(file); k++) {
    g_autofree char *value = hs_study_file_value(file, index, k);
    json_array_add_string_element(values, value);
  }
  json_object_set_array_member(entry, "values", values);
  json_object_set_double_member(entry, "end", hs_study_number(study, "time.end"));
  json_object_set_int_member(entry, "nodes", (gint64)hs_study_number(study, "mesh.boundary_nodes"));
  /* An order that is chosen step by step ranks above any fixed one. */
  double order = hs_study_number(study, "time.order"), accuracy = hs_study_number(study, "accuracy");
  json_object_set_int_member(entry, "time_order", isnan(order) ? G_MAXINT : (gint64)order);
  if (!isnan(accuracy))
    json_object_set_double_member(entry, "accuracy", accuracy);
  double tolerance = hs_study_number(study, "time.tolerance");
  json_object_set_double_member(entry, isnan(tolerance) ? "step" : "tolerance",
                                isnan(tolerance) ? hs_study_number(study, "time.step") : tolerance);
  return entry;
}

static gboolean check_reference(const char *path, GError **error) {
  g_autoptr(GPtrArray) curves = hs_points_read_rim(path, error);
  g_autoptr(GPtrArray) no_loops = g_ptr_array_new();
  return curves && (!isnan(hs_points_distance(no_loops, curves)) ||
                    hs_fail(error, HS_ERROR_INPUT, "%s: a reference curve needs three distinct points", path));
}

JsonObject *plan_make(const HsStudyFile *file, const char *resuming, GError **error) {
  const char *reference = hs_study_file_reference(file);
  if (reference && !check_reference(reference, error))
    return NULL;
  g_autoptr(JsonObject) plan = json_object_new();
  g_autofree char *yaml = hs_study_file_to_yaml(file);
  JsonArray *axes = json_array_new(), *cases = json_array_new();
  json_object_set_int_member(plan, "format", PLAN_FORMAT_VERSION);
  json_object_set_string_member(plan, "study", yaml);
  json_object_set_array_member(plan, "axes", axes);
  json_object_set_boolean_member(plan, "has_reference", reference != NULL);
  json_object_set_array_member(plan, "cases", cases);
  for (int k = 0; k < hs_study_file_n_keys(file); k++) {
    JsonObject *axis = json_object_new();
    json_object_set_string_member(axis, "key", hs_study_file_key(file, k));
    json_object_set_int_member(axis, "length", hs_study_file_n_values(file, k));
    json_array_add_object_element(axes, axis);
  }
  for (int index = 0; index < hs_study_file_n_cases(file); index++) {
    JsonObject *entry = plan_case(file, index, resuming, error);
    if (!entry)
      return NULL;
    json_array_add_object_element(cases, entry);
  }
  return g_steal_pointer(&plan);
}

gboolean plan_write(JsonObject *plan, const HsStudyFile *file, const char *directory, GError **error) {
  for (int index = 0; index < hs_study_file_n_cases(file); index++) {
    g_autofree char *name = g_strdup_printf(CASE_FORMAT, index), *path = hs_folder_claim_file(directory, name, error);
    if (!path)
      return FALSE;
  }
  if (hs_study_file_reference(file)) {
    g_autofree char *curve = hs_text_read(hs_study_file_reference(file), G_MAXINT, error);
    if (!curve || !write_result_file(directory, REFERENCE_FILE, curve, error))
      return FALSE;
  }
  g_autofree char *text = json_text(plan);
  return write_result_file(directory, PLAN_FILE, text, error);
}

gboolean plan_exists(const char *directory) {
  g_autofree char *path = g_build_filename(directory, PLAN_FILE, NULL);
  return g_file_test(path, G_FILE_TEST_EXISTS);
}

JsonObject *plan_read(const char *directory) {
  g_autoptr(JsonObject) plan = read_json(directory, PLAN_FILE);
  return number_in(plan, "format") == PLAN_FORMAT_VERSION && length_in(plan, "cases") > 0 ? g_steal_pointer(&plan)
                                                                                          : NULL;
}

gboolean plan_is_for(JsonObject *plan, const HsStudyFile *file) {
  g_autofree char *yaml = hs_study_file_to_yaml(file);
  return g_str_equal(text_in(plan, "study"), yaml);
}

JsonObject *case_summary(JsonObject *plan, const char *directory, int index) {
  g_autofree char *folder = case_folder(directory, index);
  g_autoptr(JsonObject) summary = read_json(folder, "summary.json");
  gboolean ended_too_early = g_str_equal(text_in(summary, "status"), "completed") &&
                             number_in(summary, "time") < number_in(object_at(plan, "cases", index), "end");
  return ended_too_early ? NULL : g_steal_pointer(&summary);
}
