/* Finding and loading plugins. */
#pragma once

#include <heleshaw/plugin.h>

G_BEGIN_DECLS

typedef struct HsRegistry HsRegistry;

/* Searches `folders` (NULL-terminated, or NULL), then HELESHAW_PLUGIN_PATH, then the built-in folder. The search lists
 * the plugin files, and loads none of them. */
HsRegistry *hs_registry_new(const char *const *folders);
void hs_registry_free(HsRegistry *registry);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsRegistry, hs_registry_free)

/* The sorted names of all plugin files. Free with g_strfreev(). */
char **hs_registry_names(const HsRegistry *registry);

/* Loads and checks a plugin. The registry owns the result, in which members newer than the plugin are zero. */
const HsPlugin *hs_registry_load(HsRegistry *registry, const char *name, GError **error);

/* The plugin that a study gets if it names none of this kind, or NULL. For solvers the result is a YAML list. The
 * defaults come from defaults.ini in the built-in folder. */
const char *hs_registry_default(const HsRegistry *registry, HsKind kind);

/* The remesher of a study that names none, unless it gives mesh.boundary_nodes and no accuracy. */
const char *hs_registry_adaptive_default(const HsRegistry *registry);

/* A warning that the plugin of this name hides another file later in the search order, or NULL if it hides none. The
 * caller frees the text. */
char *hs_registry_shadowed(const HsRegistry *registry, const char *name);

/* "shape", "scheme" and so on. */
const char *hs_kind_name(HsKind kind);

G_END_DECLS
