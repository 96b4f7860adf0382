/* Gmsh's library. Linking it dynamically takes longer than many whole runs, so it is loaded only when a mesh is first
 * needed. */
#pragma once

#include <glib.h>
#include <gmshc.h>

/* Gmsh 4.9 gave gmshInitialize() and the size callback one more argument each. */
#define GMSH_IS_BEFORE_4_9 (GMSH_API_VERSION_MAJOR == 4 && GMSH_API_VERSION_MINOR < 9)

/* clang-format off */
#define GMSH_FUNCTIONS(X) \
  X(Free) X(Initialize) X(OptionGetString) X(OptionSetNumber) X(ModelAdd) X(ModelRemove) \
  X(ModelGeoAddPoint) X(ModelGeoAddLine) X(ModelGeoAddCurveLoop) X(ModelGeoAddPlaneSurface) \
  X(ModelGeoMeshSetTransfiniteCurve) X(ModelGeoSynchronize) \
  X(ModelMeshSetSizeCallback) X(ModelMeshGenerate) X(ModelMeshGetNodes) X(ModelMeshGetElementsByType)
/* clang-format on */

/* A pointer to each of those functions, under its name without the prefix "gmsh". */
typedef struct {
#define GMSH_MEMBER(name) __typeof__(gmsh##name) *name;
  GMSH_FUNCTIONS(GMSH_MEMBER)
} GmshLibrary;

extern GmshLibrary gmsh;

/* Fills `gmsh` and starts the library, if that has not been done. Only one thread may call it at a time. */
gboolean gmsh_load(GError **error);
