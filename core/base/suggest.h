/* Spelling suggestions for messages. */
#pragma once

#include <glib.h>

/* The end of a message about the unknown `name`. It suggests the nearest of `names`, if one is near, and lists them
 * all. The caller frees the text. */
char *suggest_name(const char *name, const GPtrArray *names);
