#include "rim/arcs.h"

#include "rim/curves.h"

/* A loop that has contact points is numbered from one at which an arc starts, so no open arc wraps round. */
GArray *arcs_of_rim(const HsRim *rim) {
  GArray *arcs = arcs_new();
  for (int i = 0; i < rim->n_nodes; i++) {
    int first = i, end = rim->loop_start[rim->loop[i] + 1];
    while (i < end && rim->kind[i] == HS_RIM_FREE)
      i++;
    gboolean closed = i == end;
    if (i > first)
      arcs_add_along_rim(arcs, rim, first, (i - first) / rim->order);
    i -= closed;
  }
  return arcs;
}

int arc_last_node(const Arc *arc, const HsRim *rim) {
  int node = arc->first_node;
  while (rim->kind[node] == HS_RIM_FREE && rim->next[node] != arc->first_node)
    node++;
  return node;
}
