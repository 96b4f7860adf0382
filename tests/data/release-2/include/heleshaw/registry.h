/* Finding and loading plugins. */
#pragma once

#include <heleshaw/plugin.h>

G_BEGIN_DECLS

typedef struct HsRegistry HsRegistry;

/* Searches `folders` (NULL-terminated, or NULL), then HELESHAW_PLUGIN_PATH, then the built-in folder.
 * It lists files and loads none. */
HsRegistry *hs_registry_new(const char *const *folders);
void hs_registry_free(HsRegistry *registry);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsRegistry, hs_registry_free)

/* The sorted names of all plugin files. Free with g_strfreev(). */
char **hs_registry_names(const HsRegistry *registry);

/* Loads and checks a plugin. The registry owns the result, in which members newer than the plugin are zero. */
const HsPlugin *hs_registry_load(HsRegistry *registry, const char *name, GError **error);

/* The plugin that a study gets if it names none of this kind, or NULL. For solvers it is a YAML list.
 * The built-in folder's defaults.ini says. */
const char *hs_registry_default(const HsRegistry *registry, HsKind kind);

/* The remesher of a study that names none, unless it gives mesh.boundary_nodes and no accuracy. */
const char *hs_registry_adaptive_default(const HsRegistry *registry);

/* A sentence on the files that this name hides further down the search order, or NULL. The caller frees it. */
char *hs_registry_shadowed(const HsRegistry *registry, const char *name);

/* "shape", "scheme" and so on. */
const char *hs_kind_name(HsKind kind);

G_END_DECLS
