/* Loading one plugin file, and checking what it declares. */
#pragma once

#include <heleshaw/registry.h>

enum { N_KINDS = HS_SOLVER + 1 };

/* Returns this library's own copy of the descriptor and its operations, in one block for g_free(). */
HsPlugin *descriptor_load(const char *path, GError **error);

/* The names of the plugins that may be of this kind, judged without loading them. The registry owns the strings. */
GPtrArray *registry_candidates(const HsRegistry *registry, HsKind kind);
gboolean registry_has(const HsRegistry *registry, const char *name);
