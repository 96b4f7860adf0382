/* Reading the JSON files of a results folder, which may be missing or from another version. */
#pragma once

#include <json-glib/json-glib.h>

#define VERDICT_FILE "verification.json"

/* NULL unless the file holds an object. */
JsonObject *read_json(const char *directory, const char *name);

/* A member of an object that may be NULL. Where it is absent or of another type: NAN, "", FALSE or an empty array. */
double number_in(JsonObject *object, const char *name);
const char *text_in(JsonObject *object, const char *name);
gboolean flag_in(JsonObject *object, const char *name);
guint length_in(JsonObject *object, const char *name);

/* An object member, or NULL. */
JsonObject *object_in(JsonObject *object, const char *name);

/* An item of an array member: NULL or "" where it is of another type. */
JsonObject *object_at(JsonObject *object, const char *name, guint index);
const char *text_at(JsonObject *object, const char *name, guint index);

/* The caller frees the text. */
char *json_text(JsonObject *object);
