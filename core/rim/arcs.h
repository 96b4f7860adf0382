/* The free part of a rim, as arcs. */
#pragma once

#include "curves/arcs.h"

#include <heleshaw/mesh.h>

/* The arcs of the free rim, in the order of their first nodes. */
GArray *arcs_of_rim(const HsRim *rim);

/* The node at which an arc that was taken from this rim ends: its second contact point, or its last node. */
int arc_last_node(const Arc *arc, const HsRim *rim);
