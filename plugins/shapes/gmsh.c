/* The triangles of a Gmsh mesh file, and the outline around them. */
#include "msh.h"

#include <heleshaw/shape.h>
#include <heleshaw/text.h>

typedef struct {
  const char *file;
} Gmsh;

static gboolean trace(gpointer data, HsOutline *outline, GError **error) {
  const Gmsh *self = data;
  gsize length = 0;
  g_autofree char *bytes = hs_file_read(self->file, MAX_MSH_BYTES, &length, error);
  g_autoptr(Msh) msh = bytes ? msh_parse(self->file, bytes, length, error) : NULL;
  if (!msh)
    return FALSE;
  if (hs_outline_add_mesh(outline, (int)msh->points->len, (const HsVec2 *)msh->points->data,
                          (int)msh->cells->len / msh->nodes_per_cell, msh->nodes_per_cell,
                          (const int *)msh->cells->data, error))
    return TRUE;
  g_prefix_error(error, "%s: ", self->file);
  return FALSE;
}

static const HsParam parameters[] = {
    HS_PARAM(Gmsh, file, FILE, "a plane mesh of triangles, in MSH 2.2 or 4.1 or FreeFem++'s format", .required = TRUE),
    {0},
};

static const HsShapeOps operations = {.trace = trace};

HS_PLUGIN(HS_SHAPE, "gmsh", operations, .summary = "a mesh from a .msh file of Gmsh or FreeFem++", .size = sizeof(Gmsh),
          .parameters = parameters, .orders = HS_ALL_ORDERS);
