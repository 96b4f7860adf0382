/* `heleshaw schema`: the parameter tables as a JSON Schema (draft 7), for editors. */
#include "cli.h"
#include "describe.h"
#include "json.h"
#include "terminal.h"

/* Parses a fixed piece of schema, for the parts that no parameter table describes. */
static JsonObject *literal(const char *json) {
  g_autoptr(JsonNode) node = json_from_string(json, NULL);
  return json_node_dup_object(node);
}

static JsonObject *either(JsonObject *one, JsonObject *other) {
  JsonObject *schema = literal("{\"anyOf\": []}");
  json_array_add_object_element(json_object_get_array_member(schema, "anyOf"), one);
  json_array_add_object_element(json_object_get_array_member(schema, "anyOf"), other);
  return schema;
}

static JsonObject *one_or_list(JsonObject *item) {
  JsonObject *list = literal("{\"type\": \"array\"}");
  json_object_set_object_member(list, "items", json_object_ref(item));
  return either(item, list);
}

/* YAML 1.1 reads 1e-3 as a string, so the schema also accepts a string that spells a number. */
static JsonObject *number_schema(const HsParam *param) {
  JsonObject *schema = literal(param->type == HS_PARAM_INTEGER ? "{\"type\": [\"integer\", \"string\"]}"
                                                               : "{\"type\": [\"number\", \"string\"]}");
  json_object_set_string_member(schema, "pattern", "^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$");
  if (!param->range)
    return schema;
  char *rest = NULL;
  double low = g_ascii_strtod(param->range + 1, &rest), high = g_ascii_strtod(rest + 1, &rest);
  if (isfinite(low))
    json_object_set_double_member(schema, param->range[0] == '[' ? "minimum" : "exclusiveMinimum", low);
  if (isfinite(high))
    json_object_set_double_member(schema, *rest == ']' ? "maximum" : "exclusiveMaximum", high);
  return schema;
}

static JsonObject *choice_schema(const HsParam *param) {
  JsonObject *schema = literal("{\"enum\": []}");
  JsonArray *allowed = json_object_get_array_member(schema, "enum");
  g_auto(GStrv) words = g_strsplit(param->choices, "|", -1);
  for (char **word = words; param->type == HS_PARAM_INTEGER && *word; word++)
    json_array_add_int_element(allowed, g_ascii_strtoll(*word, NULL, 10));
  for (char **word = words; *word; word++)
    json_array_add_string_element(allowed, *word);
  return schema;
}

static JsonObject *vector_schema(const HsParam *param) {
  JsonObject *schema = literal("{\"type\": \"array\", \"minItems\": 2, \"maxItems\": 2}");
  json_object_set_object_member(schema, "items", number_schema(param));
  return schema;
}

static JsonObject *table_schema(const HsParam *table, const HsRegistry *registry);

static JsonObject *value_schema(const HsParam *param, const HsRegistry *registry) {
  g_autofree char *reference =
      g_strdup_printf("{\"allOf\": [{\"$ref\": \"#/definitions/%s\"}]}", hs_kind_name(param->kind));
  switch (param->type) {
  case HS_PARAM_REAL:
    return number_schema(param);
  case HS_PARAM_INTEGER:
    return param->choices ? choice_schema(param) : number_schema(param);
  case HS_PARAM_BOOLEAN:
    return literal("{\"type\": \"boolean\"}");
  case HS_PARAM_CHOICE:
    return choice_schema(param);
  case HS_PARAM_VECTOR:
    return vector_schema(param);
  case HS_PARAM_VECTORS: {
    JsonObject *schema = literal("{\"type\": \"array\"}");
    json_object_set_object_member(schema, "items", vector_schema(param));
    return schema;
  }
  case HS_PARAM_PAIR: {
    JsonObject *numbers = either(number_schema(param), vector_schema(param));
    return param->choices ? either(numbers, choice_schema(param)) : numbers;
  }
  case HS_PARAM_SECTION:
    return table_schema(param->members, registry);
  case HS_PARAM_CONSTANTS: {
    JsonObject *schema = literal("{\"type\": \"object\"}");
    json_object_set_object_member(schema, "additionalProperties", number_schema(param));
    return schema;
  }
  case HS_PARAM_RECORDS:
    return one_or_list(table_schema(param->members, registry));
  case HS_PARAM_FOLDERS:
    return one_or_list(literal("{\"type\": \"string\"}"));
  case HS_PARAM_PLUGIN:
    return literal(reference);
  case HS_PARAM_PLUGINS:
    return one_or_list(literal(reference));
  default:
    return literal("{\"type\": [\"string\", \"number\", \"boolean\"]}");
  }
}

static JsonObject *table_schema(const HsParam *table, const HsRegistry *registry) {
  JsonObject *schema = literal("{\"type\": \"object\", \"properties\": {}, \"required\": [], \"additionalProperties\": "
                               "false, \"patternProperties\": {\"^x-\": {}}}");
  for (const HsParam *param = table; param && param->name; param++) {
    JsonObject *value = value_schema(param, registry);
    g_autofree char *fallback = describe_default(param, registry);
    g_autofree char *description =
        g_strdup_printf("%s (%s%s)", param->help, param->required ? "" : "default: ", fallback);
    json_object_set_string_member(value, "description", description);
    json_object_set_object_member(json_object_get_object_member(schema, "properties"), param->name, value);
    if (param->required)
      json_array_add_string_element(json_object_get_array_member(schema, "required"), param->name);
  }
  return schema;
}

static JsonObject *name_schema(const HsPlugin *plugin) {
  JsonObject *schema = json_object_new();
  json_object_set_string_member(schema, "const", plugin->name);
  json_object_set_string_member(schema, "description", plugin->summary);
  return schema;
}

/* Accepts each plugin of the kind as a mapping of its parameters, and also as a bare name if it has no required
 * parameter. */
static JsonObject *kind_schema(HsKind kind, const GPtrArray *plugins, const HsRegistry *registry) {
  JsonObject *schema = literal("{\"anyOf\": []}");
  JsonArray *forms = json_object_get_array_member(schema, "anyOf");
  for (guint i = 0; i < plugins->len; i++) {
    const HsPlugin *plugin = plugins->pdata[i];
    if (plugin->kind != kind)
      continue;
    JsonObject *block = table_schema(plugin->parameters, registry);
    if (length_in(block, "required") == 0)
      json_array_add_object_element(forms, name_schema(plugin));
    if (g_strcmp0(plugin->name, hs_registry_default(registry, kind)) != 0)
      json_array_add_string_element(json_object_get_array_member(block, "required"), "type");
    json_object_set_object_member(json_object_get_object_member(block, "properties"), "type", name_schema(plugin));
    json_array_add_object_element(forms, block);
  }
  return schema;
}

int describe_schema(void) {
  g_autoptr(HsRegistry) registry = hs_registry_new(NULL);
  gboolean failed = FALSE;
  g_autoptr(GPtrArray) plugins = load_all_plugins(registry, &failed);
  g_autoptr(JsonObject) schema = table_schema(hs_study_parameters(), registry);
  json_object_set_string_member(schema, "$schema", "http://json-schema.org/draft-07/schema#");
  json_object_set_string_member(schema, "title", "A heleshaw study");
  JsonObject *properties = json_object_get_object_member(schema, "properties"), *definitions = json_object_new();
  json_object_set_object_member(
      properties, "sweep",
      literal("{\"description\": \"dotted keys, each with the list of its values\", \"type\": \"object\", "
              "\"additionalProperties\": {\"type\": \"array\", \"minItems\": 1}}"));
  json_object_set_object_member(
      properties, "compare",
      literal("{\"description\": \"what a sweep's errors are measured against\", \"type\": \"object\", "
              "\"properties\": {\"reference\": {\"type\": \"string\"}}, \"additionalProperties\": false}"));
  for (HsKind kind = HS_SHAPE; kind <= HS_SOLVER; kind++)
    json_object_set_object_member(definitions, hs_kind_name(kind), kind_schema(kind, plugins, registry));
  json_object_set_object_member(schema, "definitions", definitions);
  g_autofree char *text = json_text(schema);
  print("%s", text);
  return failed ? EXIT_BAD_INPUT : EXIT_DONE;
}
