#include "mesh/gmsh.h"

#include "config.h"

#include <gmodule.h>

#define GMSH_FILE "libgmsh.so." G_STRINGIFY(GMSH_API_VERSION_MAJOR) "." G_STRINGIFY(GMSH_API_VERSION_MINOR)

GmshLibrary gmsh;

gboolean gmsh_load(GError **error) {
  static gboolean loaded = FALSE;
  if (loaded)
    return TRUE;
  /* Most of the time goes into binding OpenCASCADE, each of whose symbols is sought in all of Gmsh's ninety libraries.
   * Loaded first, they search only their own few. One that is not found now does no harm. */
  g_auto(GStrv) first = g_strsplit(GMSH_LOAD_FIRST, " ", -1);
  for (char **name = first; *name; name++)
    g_module_open(*name, G_MODULE_BIND_LOCAL | G_MODULE_BIND_LAZY);
  GModule *module = g_module_open(GMSH_FILE, G_MODULE_BIND_LOCAL | G_MODULE_BIND_LAZY);
#define GMSH_FIND(name) &&g_module_symbol(module, "gmsh" #name, (gpointer *)&gmsh.name)
  loaded = module != NULL GMSH_FUNCTIONS(GMSH_FIND);
  return loaded || hs_fail(error, HS_ERROR_FAILED, "cannot load Gmsh: %s", g_module_error());
}
