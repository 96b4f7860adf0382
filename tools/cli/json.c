#include "json.h"

#include <heleshaw/text.h>
#include <math.h>

enum { MAX_JSON_BYTES = 64 << 20 };

JsonObject *read_json(const char *directory, const char *name) {
  g_autofree char *path = g_build_filename(directory, name, NULL), *text = hs_text_read(path, MAX_JSON_BYTES, NULL);
  g_autoptr(JsonNode) root = text ? json_from_string(text, NULL) : NULL;
  return root && JSON_NODE_HOLDS_OBJECT(root) ? json_node_dup_object(root) : NULL;
}

static JsonNode *member(JsonObject *object, const char *name) {
  return object ? json_object_get_member(object, name) : NULL;
}
static gboolean holds(JsonNode *node, GType type) { return node && json_node_get_value_type(node) == type; }
static const char *text_of(JsonNode *node) { return holds(node, G_TYPE_STRING) ? json_node_get_string(node) : ""; }

double number_in(JsonObject *object, const char *name) {
  JsonNode *node = member(object, name);
  return holds(node, G_TYPE_DOUBLE) || holds(node, G_TYPE_INT64) ? json_node_get_double(node) : NAN;
}

const char *text_in(JsonObject *object, const char *name) { return text_of(member(object, name)); }

gboolean flag_in(JsonObject *object, const char *name) {
  return holds(member(object, name), G_TYPE_BOOLEAN) && json_node_get_boolean(member(object, name));
}

guint length_in(JsonObject *object, const char *name) {
  return holds(member(object, name), JSON_TYPE_ARRAY) ? json_array_get_length(json_node_get_array(member(object, name)))
                                                      : 0;
}

static JsonNode *item(JsonObject *object, const char *name, guint index) {
  return index < length_in(object, name) ? json_array_get_element(json_node_get_array(member(object, name)), index)
                                         : NULL;
}

JsonObject *object_at(JsonObject *object, const char *name, guint index) {
  JsonNode *node = item(object, name, index);
  return holds(node, JSON_TYPE_OBJECT) ? json_node_get_object(node) : NULL;
}

const char *text_at(JsonObject *object, const char *name, guint index) { return text_of(item(object, name, index)); }

char *json_text(JsonObject *object) {
  g_autoptr(JsonNode) root = json_node_init_object(json_node_alloc(), object);
  g_autofree char *text = json_to_string(root, TRUE);
  return hs_json_finish(text);
}

JsonObject *object_in(JsonObject *object, const char *name) {
  JsonNode *node = object ? json_object_get_member(object, name) : NULL;
  return node && JSON_NODE_HOLDS_OBJECT(node) ? json_node_get_object(node) : NULL;
}
