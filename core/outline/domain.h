/* The region that the fluid fills at time zero: its outline, clipped to its chamber. */
#pragma once

#include "mesh/mesh.h"
#include "rim/discretize.h"

#include <heleshaw/shape.h>

typedef struct {
  HsOutline *outline;
  /* The next three members are NULL for a study without a chamber. */
  Chamber *chamber;
  GArray *arcs;           /* Arc: the parts of the outline that are within the chamber */
  gboolean *wet;          /* by wall: whether a wall that no arc meets is wet */
  double smallest_radius; /* of the discs with the areas of the loops of the outline, the walls and the obstacles */
  double wall_precision;  /* the coarsest precision of the outlines of the walls and the obstacles */
  int order;
  double offset; /* of the first node along each smooth loop, in edges */
  HsRim *rim;    /* evenly spaced */
} InitialDomain;

void domain_clear(InitialDomain *domain);

static inline const Chamber *domain_chamber(const InitialDomain *domain) {
  return domain->chamber ? domain->chamber : chamber_open_plane();
}
static inline gboolean domain_has_walls(const InitialDomain *domain) {
  return chamber_has_walls(domain_chamber(domain));
}

/* The input for discretize_arcs(). The domain must have a chamber. */
RimGeometry domain_geometry(const InitialDomain *domain);

/* The length of the free rim. The domain must have a chamber. */
double domain_free_length(const InitialDomain *domain);

/* A rim whose free part has `n_nodes` evenly spaced nodes. Edges on walls grow to `grading` times as long. Returns NULL
 * if no such rim fits the chamber. */
HsRim *domain_even_rim(const InitialDomain *domain, int n_nodes, double grading);

/* The mesh inside a rim from domain_even_rim(): the imported mesh if the rim is its boundary, and else a generated
 * one. */
Mesh *domain_mesh(const InitialDomain *domain, const HsRim *rim, double grading, GError **error);

/* How many rim nodes an imported mesh has, or 0 if there is none that can serve as the first mesh. */
int domain_imported_nodes(const InitialDomain *domain);

/* The relative excess of the rim's area over that of the polygon through the outline's points. The result is 0 where
 * walls may have clipped the outline. */
double domain_area_surplus(const InitialDomain *domain);

/* The radius R at time zero, given the fluid's area on the first mesh. */
double domain_radius(const InitialDomain *domain, double area);
