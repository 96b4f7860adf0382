/* A plugin is found by its file's name, so that listing and suggesting load nothing. */
#include "registry/registry.h"

#include "base/suggest.h"
#include "config.h"
#include "registry/descriptor.h"

#include <dlfcn.h>
#include <string.h>

enum { ANY_KIND = -1 };

typedef struct {
  char *name, *path;
  int kind;         /* an HsKind for a built-in plugin, whose folder tells it; else ANY_KIND */
  int folder;       /* the folder's position in the search order */
  HsPlugin *plugin; /* NULL until it is loaded */
} Entry;

struct HsRegistry {
  GPtrArray *entries; /* in search order */
  GPtrArray *folders;
  char *defaults[N_KINDS], *adaptive_remesher;
};

static void entry_free(gpointer data) {
  Entry *entry = data;
  g_free(entry->name);
  g_free(entry->path);
  g_free(entry->plugin);
  g_free(entry);
}

static int compare_names(gconstpointer a, gconstpointer b) { return strcmp(*(char *const *)a, *(char *const *)b); }

static void add_folder(HsRegistry *registry, const char *given, int kind) {
  char *folder = g_canonicalize_filename(given, NULL);
  gboolean seen = g_ptr_array_find_with_equal_func(registry->folders, folder, g_str_equal, NULL);
  g_ptr_array_add(registry->folders, folder);
  g_autoptr(GDir) listing = seen ? NULL : g_dir_open(folder, 0, NULL);
  g_autoptr(GPtrArray) files = g_ptr_array_new_with_free_func(g_free);
  for (const char *file; listing && (file = g_dir_read_name(listing));)
    if (g_str_has_suffix(file, ".so"))
      g_ptr_array_add(files, g_strdup(file));
  g_ptr_array_sort(files, compare_names);
  for (guint i = 0; i < files->len; i++) {
    const char *file = files->pdata[i], *stem = g_str_has_prefix(file, "lib") ? file + 3 : file;
    Entry entry = {g_strdelimit(g_ascii_strdown(stem, (gssize)(strlen(stem) - strlen(".so"))), "_", '-'),
                   g_build_filename(folder, file, NULL), kind, (int)registry->folders->len, NULL};
    g_ptr_array_add(registry->entries, g_memdup2(&entry, sizeof entry));
  }
}

/* The folder of the built-in plugins: beside the library once it is installed, and one folder up in a build tree. */
static char *builtin_folder(void) {
  static const char anchor = 0;
  Dl_info library;
  g_autofree char *home = g_path_get_dirname(dladdr(&anchor, &library) ? library.dli_fname : ".");
  g_autofree char *installed = g_build_filename(home, PLUGIN_FOLDER, NULL);
  return g_file_test(installed, G_FILE_TEST_IS_DIR) ? g_steal_pointer(&installed)
                                                    : g_build_filename(home, "..", "plugins", NULL);
}

HsRegistry *hs_registry_new(const char *const *folders) {
  HsRegistry *registry = g_new0(HsRegistry, 1);
  registry->entries = g_ptr_array_new_with_free_func(entry_free);
  registry->folders = g_ptr_array_new_with_free_func(g_free);
  for (; folders && *folders; folders++)
    add_folder(registry, *folders, ANY_KIND);
  const char *variable = g_getenv("HELESHAW_PLUGIN_PATH");
  g_auto(GStrv) listed = g_strsplit(variable ? variable : "", G_SEARCHPATH_SEPARATOR_S, -1);
  for (char **folder = listed; *folder; folder++)
    if (**folder)
      add_folder(registry, *folder, ANY_KIND);

  g_autofree char *builtin = builtin_folder(), *defaults_path = g_build_filename(builtin, "defaults.ini", NULL);
  g_autoptr(GKeyFile) defaults = g_key_file_new();
  g_key_file_load_from_file(defaults, defaults_path, G_KEY_FILE_NONE, NULL);
  for (int kind = 0; kind < N_KINDS; kind++) {
    g_autofree char *folder = g_strdup_printf("%s/%ss", builtin, hs_kind_name(kind));
    add_folder(registry, folder, kind);
    registry->defaults[kind] = g_key_file_get_string(defaults, "defaults", hs_kind_name(kind), NULL);
  }
  registry->adaptive_remesher = g_key_file_get_string(defaults, "defaults", "adaptive_remesher", NULL);
  return registry;
}

void hs_registry_free(HsRegistry *registry) {
  g_ptr_array_unref(registry->entries);
  g_ptr_array_unref(registry->folders);
  for (int kind = 0; kind < N_KINDS; kind++)
    g_free(registry->defaults[kind]);
  g_free(registry->adaptive_remesher);
  g_free(registry);
}

const char *hs_registry_default(const HsRegistry *registry, HsKind kind) { return registry->defaults[kind]; }

const char *hs_registry_adaptive_default(const HsRegistry *registry) { return registry->adaptive_remesher; }

/* The file liberty.so could hold the plugin "liberty", or "erty" with the usual prefix, so both names match it. */
static gboolean is_named(const Entry *entry, const char *name) {
  g_autofree char *plain = g_strdelimit(g_ascii_strdown(name, -1), "_", '-');
  return g_str_equal(entry->name, plain) || (g_str_has_prefix(plain, "lib") && g_str_equal(entry->name, plain + 3));
}

/* The first entry of this name that comes after `after`, or the very first if that is NULL. */
static Entry *find(const HsRegistry *registry, const char *name, const Entry *after) {
  for (guint i = 0; i < registry->entries->len; i++) {
    Entry *entry = registry->entries->pdata[i];
    if (!after && is_named(entry, name))
      return entry;
    if (entry == after)
      after = NULL;
  }
  return NULL;
}

gboolean registry_has(const HsRegistry *registry, const char *name) { return find(registry, name, NULL) != NULL; }

static GPtrArray *sorted_names(const HsRegistry *registry, int kind) {
  GPtrArray *names = g_ptr_array_new();
  for (guint i = 0; i < registry->entries->len; i++) {
    Entry *entry = registry->entries->pdata[i];
    if ((kind == ANY_KIND || entry->kind == ANY_KIND || entry->kind == kind) &&
        find(registry, entry->name, NULL) == entry)
      g_ptr_array_add(names, entry->name);
  }
  g_ptr_array_sort(names, compare_names);
  return names;
}

GPtrArray *registry_candidates(const HsRegistry *registry, HsKind kind) { return sorted_names(registry, (int)kind); }

char **hs_registry_names(const HsRegistry *registry) {
  g_autoptr(GPtrArray) names = sorted_names(registry, ANY_KIND);
  g_ptr_array_add(names, NULL);
  return g_strdupv((char **)names->pdata);
}

static gboolean load_entry(const HsRegistry *registry, Entry *entry, GError **error) {
  const Entry *duplicate = find(registry, entry->name, entry);
  if (duplicate && duplicate->folder == entry->folder)
    return hs_fail(error, HS_ERROR_INPUT, "its name is a duplicate of that of %s; remove one", duplicate->path);
  g_autofree HsPlugin *plugin = descriptor_load(entry->path, error);
  if (!plugin)
    return FALSE;
  const Entry *owner = find(registry, plugin->name, NULL);
  if (owner && owner != entry)
    return hs_fail(error, HS_ERROR_INPUT, "it calls itself '%s', a duplicate of the name of %s", plugin->name,
                   owner->path);
  if (!owner)
    return hs_fail(error, HS_ERROR_INPUT, "it calls itself '%s', so its file must be %s.so", plugin->name,
                   plugin->name);
  entry->plugin = g_steal_pointer(&plugin);
  return TRUE;
}

const HsPlugin *hs_registry_load(HsRegistry *registry, const char *name, GError **error) {
  Entry *entry = find(registry, name, NULL);
  if (!entry) {
    g_autoptr(GPtrArray) names = sorted_names(registry, ANY_KIND);
    g_autofree char *suggestion = suggest_name(name, names);
    hs_fail(error, HS_ERROR_INPUT, "there is no plugin '%s'%s", name, suggestion);
    return NULL;
  }
  if (!entry->plugin && !load_entry(registry, entry, error))
    g_prefix_error(error, "cannot use the plugin %s: ", entry->path);
  return entry->plugin;
}

char *hs_registry_shadowed(const HsRegistry *registry, const char *name) {
  const Entry *first = find(registry, name, NULL), *second = first ? find(registry, name, first) : NULL;
  return second ? g_strdup_printf("the plugin name '%s' is a duplicate: %s comes first, and hides %s", name,
                                  first->path, second->path)
                : NULL;
}
