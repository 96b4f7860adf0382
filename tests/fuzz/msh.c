/* Gmsh meshes. */
#include "../../plugins/shapes/msh.h"
#include "outline.h"
#include "target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  g_autoptr(GError) error = NULL;
  g_autoptr(GString) bytes = g_string_new_len((const char *)data, (gssize)size);
  g_autoptr(Msh) msh = msh_parse("input", bytes->str, size, &error);
  check_outcome(msh, error);
  HsOutline *outline = outline_new();
  if (msh && hs_outline_add_mesh(outline, (int)msh->points->len, (const HsVec2 *)msh->points->data,
                                 (int)msh->cells->len / msh->nodes_per_cell, msh->nodes_per_cell,
                                 (const int *)msh->cells->data, NULL))
    finish_outline(outline);
  outline_free(outline);
  return 0;
}
