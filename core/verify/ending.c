#include "verify/ending.h"

#include "results/folder.h"

#include <heleshaw/events.h>
#include <heleshaw/text.h>

void ending_clear(Ending *ending) {
  g_free(ending->status);
  g_free(ending->reason);
  g_free(ending->event);
  g_free(ending->warning);
  g_clear_pointer(&ending->analysis, json_object_unref);
  g_clear_pointer(&ending->changes, g_ptr_array_unref);
}

/* These two functions return NULL where a member is absent or of another type. */
static JsonNode *member_of(JsonNode *object, const char *name) {
  return object && JSON_NODE_HOLDS_OBJECT(object) ? json_object_get_member(json_node_get_object(object), name) : NULL;
}

static char *text_of(JsonNode *node) { return node && JSON_NODE_HOLDS_VALUE(node) ? json_node_dup_string(node) : NULL; }

/* The first warning that is not about the study itself. Warnings given while the study was read apply to both runs
 * alike. */
static char *first_warning_of_run(JsonNode *warnings, const GPtrArray *input_warnings) {
  JsonArray *list = warnings && JSON_NODE_HOLDS_ARRAY(warnings) ? json_node_get_array(warnings) : NULL;
  for (guint k = 0; input_warnings && list && k < json_array_get_length(list); k++) {
    g_autofree char *warning = text_of(json_array_get_element(list, k));
    if (warning && !g_ptr_array_find_with_equal_func((GPtrArray *)input_warnings, warning, g_str_equal, NULL))
      return g_steal_pointer(&warning);
  }
  return NULL;
}

/* A run that a coupling stopped has no kind of event, so its status "stopped" is used as one. */
gboolean ending_read(const char *directory, const GPtrArray *input_warnings, Ending *ending, GError **error) {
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
  ending->warning = first_warning_of_run(warnings, input_warnings);
  JsonNode *analysis = member_of(root, "analysis");
  ending->analysis = analysis && JSON_NODE_HOLDS_OBJECT(analysis) ? json_node_dup_object(analysis) : NULL;
  if (!(ending->event = text_of(member_of(member_of(root, "event"), "kind"))))
    ending->event = g_strdup(g_str_equal(ending->status, "stopped") && !analysis ? "stopped" : "");
  return TRUE;
}
