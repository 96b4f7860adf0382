/* What the core asks of a registry, beside the public functions. */
#pragma once

#include <heleshaw/registry.h>

/* The names of the plugins that may be of this kind, judged without loading them. The registry owns the strings. */
GPtrArray *registry_candidates(const HsRegistry *registry, HsKind kind);

gboolean registry_has(const HsRegistry *registry, const char *name);
