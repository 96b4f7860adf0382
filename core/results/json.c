#include "results/json.h"

#include <heleshaw/text.h>
#include <math.h>

void json_put_number(JsonObject *object, const char *name, double value) {
  if (isfinite(value))
    json_object_set_double_member(object, name, value);
  else
    json_object_set_null_member(object, name);
}

char *json_file_text(JsonObject *object) {
  g_autoptr(JsonNode) root = json_node_init_object(json_node_alloc(), object);
  g_autofree char *text = json_to_string(root, TRUE);
  return hs_json_finish(text);
}

JsonNode *json_text_node(const char *text) {
  g_autofree char *valid = g_utf8_make_valid(text, -1);
  return json_node_init_string(json_node_alloc(), valid);
}

JsonObject *json_add_object(JsonObject *parent, const char *name) {
  JsonObject *object = json_object_new();
  json_object_set_object_member(parent, name, object);
  return object;
}

JsonObject *json_add_item(JsonArray *list) {
  JsonObject *item = json_object_new();
  json_array_add_object_element(list, item);
  return item;
}

void json_add_sentence(JsonArray *list, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  g_autofree char *sentence = g_strdup_vprintf(format, arguments);
  va_end(arguments);
  json_array_add_string_element(list, sentence);
}
