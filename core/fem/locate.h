/* Finding points in the bulk or on the rim. */
#pragma once

#include "element/support.h"

/* Restricts a search. Each point and each region of the mesh has the number of a family, and a point is sought only in
 * the regions of its own family. */
typedef struct {
  const int *of_point, *of_region;
} Families;

/* Where some points lie in a mesh. */
typedef struct {
  const HsMesh *mesh;
  Support support;
  /* By point: */
  int *element;     /* the cell that holds it, or the nearest cell or free edge; -1 if none is near */
  gboolean *inside; /* on the rim, this means within a tenth of the edge's length */
  double *depth;    /* in a cell, its least barycentric coordinate, which is negative outside; 0 on the rim */
  double *basis;    /* a row with the values of the element's basis functions */
} Locations;

/* `families` may be NULL. The mesh must outlive the result. */
Locations *locations_new(const HsMesh *mesh, Support support, int n_points, const HsVec2 *points,
                         const Families *families);
/* The same for the nodes of another mesh. One that is just where a node of `mesh` is, as in a drop that has kept its
 * cells, is put on that node without a search. */
Locations *locations_of_nodes(const HsMesh *mesh, Support support, const HsMesh *other, const Families *families);
void locations_free(Locations *locations);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Locations, locations_free)

/* Moves a point to node `a` of an element. */
void locations_put_on_node(Locations *locations, int point, int element, int a);

/* A field's value at a point that has an element. Successive nodes' values are `stride` apart. */
double locations_value(const Locations *locations, int point, const double *field, gsize stride);
