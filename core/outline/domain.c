#include "outline/domain.h"

#include "curves/arcs.h"
#include "mesh/generate.h"
#include "outline/outline.h"
#include "rim/rim.h"

void domain_clear(InitialDomain *domain) {
  g_clear_pointer(&domain->rim, rim_free);
  g_clear_pointer(&domain->arcs, g_array_unref);
  g_clear_pointer(&domain->chamber, chamber_unref);
  g_free(domain->wet);
  outline_free(domain->outline);
}

RimGeometry domain_geometry(const InitialDomain *domain) {
  return (RimGeometry){.arcs = domain->arcs,
                       .chamber = domain->chamber,
                       .wet = domain->wet,
                       .order = domain->order,
                       .offset = domain->offset};
}

double domain_free_length(const InitialDomain *domain) {
  double length = 0;
  for (guint k = 0; k < domain->arcs->len; k++)
    length += g_array_index(domain->arcs, Arc, k).to - g_array_index(domain->arcs, Arc, k).from;
  return length;
}

/* A chamber that is full has no free rim. Its walls get the spacing that `n_nodes` would have on a disc of its area. */
HsRim *domain_even_rim(const InitialDomain *domain, int n_nodes, double grading) {
  if (!domain->chamber)
    return outline_rim(domain->outline, domain->order, n_nodes);
  gboolean full = domain->arcs->len == 0;
  double edge = domain->order * (full ? 2 * sqrt(G_PI * domain->chamber->area) : domain_free_length(domain)) / n_nodes;
  g_autoptr(Sizes) sizes = edge_sizes_even(domain_geometry(domain), edge, full ? edge : grading * edge);
  return discretize_arcs(domain_geometry(domain), sizes, NULL);
}

int domain_imported_nodes(const InitialDomain *domain) {
  return domain->chamber ? 0 : outline_imported_nodes(domain->outline, domain->order);
}

Mesh *domain_mesh(const InitialDomain *domain, const HsRim *rim, double grading, GError **error) {
  return rim->n_nodes == domain_imported_nodes(domain) ? imported_mesh_fill(domain->outline->imported, rim, error)
                                                       : mesh_generate(rim, grading, error);
}

double domain_area_surplus(const InitialDomain *domain) {
  return domain_has_walls(domain) ? 0 : hs_rim_area(domain->rim) / domain->outline->polygon_area - 1;
}

double domain_radius(const InitialDomain *domain, double area) {
  return domain->chamber ? hs_rim_radius(domain->rim) : sqrt(area / G_PI);
}
