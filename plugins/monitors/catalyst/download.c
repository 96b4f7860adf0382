#include "download.h"

#include <gmodule.h>

static char *first_library(const char *folder, const char *const *subfolders) {
  for (; *subfolders; subfolders++) {
    g_autofree char *path = g_build_filename(folder, *subfolders, CATALYST_LIBRARY, NULL);
    if (g_file_test(path, G_FILE_TEST_IS_REGULAR))
      return g_canonicalize_filename(path, NULL);
  }
  return NULL;
}

char *download_find_in(const char *folder) {
  return first_library(folder, (const char *const[]){"lib", "lib64", ".", NULL});
}

char *download_find_by_environment(void) {
  const char *name = g_getenv("CATALYST_IMPLEMENTATION_NAME"), *paths = g_getenv("CATALYST_IMPLEMENTATION_PATHS");
  if (name && *name ? !g_str_equal(name, "paraview") : !paths || !*paths)
    return NULL;
  /* A download has its implementation in lib/catalyst, and the library in lib. */
  g_auto(GStrv) folders = g_strsplit(paths ? paths : "", G_SEARCHPATH_SEPARATOR_S, -1);
  for (char **folder = folders; *folder; folder++) {
    char *library = **folder ? first_library(*folder, (const char *const[]){"..", ".", NULL}) : NULL;
    if (library)
      return library;
  }
  /* On a cluster, the library often comes from a separate environment module, and is on the system's search path. */
  GModule *module = g_module_open(CATALYST_LIBRARY, G_MODULE_BIND_LAZY | G_MODULE_BIND_LOCAL);
  if (!module)
    return NULL;
  g_module_close(module);
  return g_strdup(CATALYST_LIBRARY);
}
