/* Writing the JSON files of a run. */
#pragma once

#include <glib.h>
#include <json-glib/json-glib.h>

/* A number that is not finite is written as null. */
void json_put_number(JsonObject *object, const char *name, double value);

/* Text in any encoding is made valid UTF-8. */
JsonNode *json_text_node(const char *text);

/* These two functions add an empty object to a parent or to a list, and return that object. */
JsonObject *json_add_object(JsonObject *parent, const char *name);
JsonObject *json_add_item(JsonArray *list);

void json_add_sentence(JsonArray *list, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* The caller frees the text. */
char *json_file_text(JsonObject *object);
