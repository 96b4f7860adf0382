/* A reader for the triangles of MSH 2.2 and 4.1 files, text or binary, and of FreeFem++'s own format.
 * Gmsh's own is not used: it runs any file that it does not recognise, and a NAME.opt beside one that it does, as a
 * script that may call the shell. */
#pragma once

#include <heleshaw/error.h>
#include <heleshaw/vec2.h>

enum { MAX_MSH_BYTES = 256 << 20, MAX_MSH_NODES = 2000000 };

typedef struct {
  GArray *points; /* HsVec2 */
  GArray *cells;  /* indices into them */
  int nodes_per_cell;
} Msh;

/* `bytes` has a NUL after its `length`. `name` is for messages. */
Msh *msh_parse(const char *name, const char *bytes, gsize length, GError **error);
void msh_free(Msh *msh);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Msh, msh_free)
