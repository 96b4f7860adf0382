/* Loading one plugin file, and checking what it declares. */
#pragma once

#include <heleshaw/plugin.h>

enum { N_KINDS = HS_SOLVER + 1 };

/* Returns this library's own copy of the descriptor and its operations, in one block for g_free(). */
HsPlugin *descriptor_load(const char *path, GError **error);
