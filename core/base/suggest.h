/* Spelling suggestions for messages. */
#pragma once

#include <glib.h>

/* The end of a message about the unknown `name`: the nearest of `names` if one is near, and all of them. */
char *suggest_name(const char *name, const GPtrArray *names);
