/* Reading the JSON files of a results folder, which may be missing or from another version. */
#pragma once

#include <json-glib/json-glib.h>

#define VERIFICATION_FILE "verification.json"
#define CONVERGENCE_FILE "convergence.json"

/* NULL unless the file holds an object. */
JsonObject *read_json(const char *directory, const char *name);

/* These four read the member `name` of `object`, which may be NULL. If the member is absent or of another type, they
 * return NAN, "", FALSE and 0 respectively. length_in() gives the length of an array. */
double number_in(JsonObject *object, const char *name);
const char *text_in(JsonObject *object, const char *name);
gboolean flag_in(JsonObject *object, const char *name);
guint length_in(JsonObject *object, const char *name);

/* The member `name` if it is an object, and else NULL. */
JsonObject *object_in(JsonObject *object, const char *name);

/* These two read an item of the array `name`, and return NULL or "" if the item is absent or of another type. */
JsonObject *object_at(JsonObject *object, const char *name, guint index);
const char *text_at(JsonObject *object, const char *name, guint index);

/* The object as indented JSON, which the caller frees. */
char *json_text(JsonObject *object);
