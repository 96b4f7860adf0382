#include "rim/shape.h"

#include "element/edge.h"
#include "rim/contact.h"
#include "rim/rim.h"

#include <string.h>

double rim_least_spacing(const HsRim *rim) {
  double least = INFINITY;
  for (int i = 0; i < rim->n_nodes; i++)
    least = MIN(least, hs_rim_resolution(rim, i));
  return least;
}

double hs_rim_length(const HsRim *rim) {
  double length = 0;
  for (int e = 0; e < rim->n_edges; e++) {
    Edge edge;
    edge_at(&edge, rim, e);
    for (int k = 0; hs_rim_edge_is_free(rim, e) && k < edge.n_points; k++)
      length += edge.weight[k];
  }
  return length;
}

double rim_mean_spacing(const HsRim *rim) {
  int n_free = rim_count_free_nodes(rim);
  return n_free ? hs_rim_length(rim) / n_free : rim_least_spacing(rim);
}

/* The integral of r over the fluid is <r, r.n> / 3. Without the far circle, it is minus the integral over the air and
 * the obstacles. */
HsVec2 hs_rim_centroid(const HsRim *rim) {
  const FarCircle *far = &rim_chamber(rim)->far;
  HsVec2 origin = rim->x[0], moment = hs_add_scaled(far->obstacle_moment, -far->obstacle_area, origin);
  double area = far->obstacle_area;
  for (int e = 0; e < rim->n_edges; e++) {
    if (rim_is_far(rim, rim->order * e) && rim->n_air > 0)
      continue;
    Edge edge;
    edge_at(&edge, rim, e);
    for (int k = 0; k < edge.n_points; k++) {
      HsVec2 r = hs_sub(edge_vector(&edge, k, rim->x), origin);
      moment = hs_add_scaled(moment, edge.weight[k] * hs_dot(r, edge.normal[k]) / 3, r);
      area += edge.weight[k] * hs_dot(r, edge.normal[k]) / 2;
    }
  }
  return hs_add_scaled(origin, 1 / area, moment);
}

HsVec2 rim_loop_centre(const HsRim *rim, int loop) {
  HsVec2 sum = {0, 0};
  for (int i = rim->loop_start[loop]; i < rim->loop_start[loop + 1]; i++)
    sum = hs_add(sum, rim->x[i]);
  return hs_scale(1.0 / rim_loop_size(rim, loop), sum);
}

double hs_rim_turn(const HsRim *rim, int node) {
  if (rim->kind[node] != HS_RIM_FREE || rim->kind[rim->previous[node]] != HS_RIM_FREE)
    return 0;
  return hs_angle(hs_sub(rim->x[node], rim->x[rim->previous[node]]), hs_sub(rim->x[rim->next[node]], rim->x[node]));
}

double hs_rim_bend(const HsRim *rim, int node) {
  return 2 * fabs(hs_rim_turn(rim, node)) / (hs_rim_spacing(rim, rim->previous[node]) + hs_rim_spacing(rim, node));
}

int rim_sharpest_node(const HsRim *rim) {
  int sharpest = 0;
  double turn = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    int before = i, after = i;
    gboolean near_contact = FALSE;
    for (int k = 0; k < rim->order; k++)
      near_contact |=
          hs_rim_is_contact(rim, before = rim->previous[before]) || hs_rim_is_contact(rim, after = rim->next[after]);
    double here = near_contact ? 0 : fabs(hs_rim_turn(rim, i));
    sharpest = here > turn ? i : sharpest;
    turn = MAX(turn, here);
  }
  return sharpest;
}

double rim_sharpest_turn(const HsRim *rim) { return fabs(hs_rim_turn(rim, rim_sharpest_node(rim))); }

void hs_rim_area_gradient(const HsRim *rim, HsVec2 *gradient) {
  memset(gradient, 0, rim->n_nodes * sizeof(HsVec2));
  for (int e = 0; e < rim->n_edges; e++) {
    HsVec2 parts[MAX_EDGE_NODES];
    edge_area_gradient(rim, e, parts);
    for (int a = 0; a <= rim->order; a++) {
      int node = edge_node(rim, e, a);
      if (hs_rim_edge_is_free(rim, e) || !hs_rim_is_free(rim, node))
        gradient[node] = hs_add(gradient[node], parts[a]);
    }
  }
}

void hs_rim_normals(const HsRim *rim, HsVec2 *normals) {
  hs_rim_area_gradient(rim, normals);
  for (int i = 0; i < rim->n_nodes; i++)
    normals[i] = hs_unit(normals[i]);
}

/* At each node, the gradient of the length is the curvature times the gradient of the area. */
void hs_rim_curvature(const HsRim *rim, double *curvature) {
  g_autofree HsVec2 *gradient = g_new(HsVec2, rim->n_nodes);
  hs_rim_area_gradient(rim, gradient);
  memset(curvature, 0, rim->n_nodes * sizeof(double));
  for (int e = 0; e < rim->n_edges; e++) {
    Edge edge;
    edge_at(&edge, rim, e);
    for (int k = 0; k < edge.n_points; k++)
      for (int a = 0; a < edge.n_nodes; a++) {
        HsVec2 area = gradient[edge.nodes[a]];
        curvature[edge.nodes[a]] +=
            edge.weight[k] * edge.ds[k][a] * edge.per_length[k] * hs_dot(edge.tangent[k], area) / hs_dot(area, area);
      }
  }
  for (int i = 0; i < rim->n_nodes; i++)
    if (hs_rim_is_contact(rim, i))
      curvature[i] = curvature[contact_starts_arc(rim, i) ? rim->next[i] : rim->previous[i]];
}

/* Two passes in each direction let a low value spread past a loop's first node too. */
void hs_rim_limit_slope(const HsRim *rim, double slope, double *values) {
  for (int k = 0; k < 2 * rim->n_nodes; k++) {
    int i = k % rim->n_nodes, j = rim->n_nodes - 1 - i;
    values[rim->next[i]] = fmin(values[rim->next[i]], values[i] + slope * hs_rim_spacing(rim, i));
    values[j] = fmin(values[j], values[rim->next[j]] + slope * hs_rim_spacing(rim, j));
  }
}
