#include "mesh/gmsh.h"

#include "config.h"

#include <gmodule.h>
#include <heleshaw/error.h>
#include <heleshaw/versions.h>
#include <locale.h>

#define GMSH_FILE "libgmsh.so." G_STRINGIFY(GMSH_API_VERSION_MAJOR) "." G_STRINGIFY(GMSH_API_VERSION_MINOR)

GmshLibrary gmsh;

static gboolean load_functions(GError **error) {
  /* Most of the time goes into binding OpenCASCADE, each of whose symbols is sought in all of Gmsh's ninety libraries.
   * If OpenCASCADE's libraries are loaded first, they search only their own few dependencies. A library that is not
   * found at this stage does no harm. */
  g_auto(GStrv) first = g_strsplit(GMSH_LOAD_FIRST, " ", -1);
  for (char **name = first; *name; name++)
    g_module_open(*name, G_MODULE_BIND_LOCAL | G_MODULE_BIND_LAZY);
  /* If the folder that the build was given has gone, the system's search may still find the same release. */
  g_autofree char *path = g_build_filename(GMSH_FOLDER, GMSH_FILE, NULL);
  gboolean is_there = g_path_is_absolute(path) && g_file_test(path, G_FILE_TEST_EXISTS);
  GModule *module = g_module_open(is_there ? path : GMSH_FILE, G_MODULE_BIND_LOCAL | G_MODULE_BIND_LAZY);
#define GMSH_FIND(name) &&g_module_symbol(module, "gmsh" #name, (gpointer *)&gmsh.name)
  return (module != NULL GMSH_FUNCTIONS(GMSH_FIND)) ||
         hs_fail(error, HS_ERROR_FAILED, "cannot load Gmsh: %s", g_module_error());
}

static gboolean start(void) {
  int status = 0;
  /* Gmsh changes the locale of the process, which belongs to the program. */
  g_autofree char *locale = g_strdup(setlocale(LC_ALL, NULL));
#if GMSH_IS_BEFORE_4_9
  gmsh.Initialize(0, NULL, FALSE, &status);
#else
  gmsh.Initialize(0, NULL, FALSE, FALSE, &status);
#endif
  (void)setlocale(LC_ALL, locale);
  static const struct {
    const char *name;
    double value;
  } options[] = {{"General.Terminal", 0},
                 {"General.Verbosity", 1},
                 {"General.AbortOnError", 0},
                 {"General.NumThreads", 1},
                 {"Geometry.AutoCoherence", 0},
                 {"Mesh.MeshSizeFromPoints", 0},
                 {"Mesh.MeshSizeExtendFromBoundary", 0},
                 {"Mesh.LcIntegrationPrecision", 1e-2}};
  for (gsize i = 0; status == 0 && i < G_N_ELEMENTS(options); i++)
    gmsh.OptionSetNumber(options[i].name, options[i].value, &status);
  return status == 0;
}

static void note_version(void) {
  char *version = NULL;
  int status = 0;
  gmsh.OptionGetString("General.Version", &version, &status);
  if (status == 0)
    hs_note_version("gmsh", version);
  gmsh.Free(version);
}

gboolean gmsh_load(GError **error) {
  static gboolean loaded = FALSE;
  if (loaded)
    return TRUE;
  if (!load_functions(error))
    return FALSE;
  if (!start())
    return hs_fail(error, HS_ERROR_FAILED, "Gmsh " GMSH_VERSION " did not start");
  note_version();
  return loaded = TRUE;
}
