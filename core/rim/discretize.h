/* Laying the nodes of a rim along arcs, and along the walls that close them. */
#pragma once

#include "chamber/chamber.h"

/* The lengths of edges that follow from a spacing at the nodes of a rim, from the chamber's own needs, and from the
 * wetted walls that are about to dry. None is longer than `longest`. */
Sizes *edge_sizes_from_spacing(const HsRim *rim, const double *spacing, double longest);

/* The same for edges of one length along some arcs. */
Sizes *edge_sizes_even(const GArray *arcs, const Chamber *chamber, double length, double longest);

typedef struct {
  const GArray *arcs;
  const Chamber *chamber;
  const HsRim *kept;   /* unless it is NULL, the arcs that were taken from this rim keep their nodes */
  const gboolean *wet; /* as arcs_close() takes it */
  int order;
  double offset; /* of the first node of a smooth closed arc, in edges */
} RimGeometry;

/* `arc_of_node`, unless NULL, gets an array with each node's arc, or -1, for the caller to free. Returns NULL if there
 * is no fluid, if the arcs do not close, or if there would be too many nodes. */
HsRim *discretize_arcs(RimGeometry geometry, Sizes *sizes, int **arc_of_node);

/* A rim through the nodes of another, with these sizes and the same areas. */
HsRim *discretize_again(const HsRim *rim, Sizes *sizes, GError **error);
