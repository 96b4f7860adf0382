/* A reader for the triangles of MSH 2.2 and 4.1 files, text or binary, and of FreeFem++'s mesh format.
 * Gmsh's reader is not used, because Gmsh runs any file that it does not recognise as a script, which may call the
 * shell. Gmsh also runs a file NAME.opt that lies beside a mesh. */
#pragma once

#include <heleshaw/error.h>
#include <heleshaw/vec2.h>

enum { MAX_MSH_BYTES = 256 << 20, MAX_MSH_NODES = 2000000 };

typedef struct {
  GArray *points; /* HsVec2 */
  GArray *cells;  /* indices into `points` */
  int nodes_per_cell;
} Msh;

/* `bytes` has a NUL after its `length`. `name` is for messages. */
Msh *msh_parse(const char *name, const char *bytes, gsize length, GError **error);
void msh_free(Msh *msh);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Msh, msh_free)
