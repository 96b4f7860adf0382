#include "rim/curvature.h"

#include "element/edge.h"
#include "rim/contact.h"

#include <heleshaw/scheme.h>
#include <string.h>

/* The net force is taken away as a pressure that is linear in the normal. */
void rim_remove_net_force(const HsRim *rim, const HsVec2 *area_gradient, double *loads) {
  for (int l = 0; l < rim->n_loops; l++) {
    int first = rim->loop_start[l], end = first;
    HsVec2 net_force = {0, 0};
    HsMat2 moments = {0};
    for (; end < rim->loop_start[l + 1] && rim->kind[end] == HS_RIM_FREE; end++) {
      HsVec2 normal = hs_unit(area_gradient[end]);
      net_force = hs_add_scaled(net_force, loads[end], normal);
      moments = hs_mat2_add_scaled(moments, 1, hs_outer(normal, area_gradient[end]));
    }
    if (end < rim->loop_start[l + 1])
      continue;
    HsVec2 gradient = hs_apply(hs_inverse(moments), net_force);
    for (int i = first; i < end; i++)
      loads[i] -= hs_dot(area_gradient[i], gradient);
  }
}

static HsVec2 direction_of(const HsRim *rim, const HsVec2 *area_gradient, int node) {
  return hs_rim_is_contact(rim, node) ? hs_rim_wall_tangent(rim, node) : hs_unit(area_gradient[node]);
}

/* A uniform tension exerts no net force on a free loop. Its normal parts alone do, by the element's error, and would
 * make a resting drop drift. */
void hs_rim_tension_loads(const HsRim *rim, const HsVec2 *area_gradient, double *loads) {
  g_autofree HsVec2 *forces = g_new0(HsVec2, rim->n_nodes);
  for (int e = 0; e < rim->n_edges; e++) {
    Edge edge;
    edge_at(&edge, rim, e);
    for (int k = 0; hs_rim_edge_is_free(rim, e) && k < edge.n_points; k++)
      for (int a = 0; a < edge.n_nodes; a++)
        forces[edge.nodes[a]] =
            hs_add_scaled(forces[edge.nodes[a]], edge.weight[k] * edge.per_length[k] * edge.ds[k][a], edge.tangent[k]);
  }
  for (int i = 0; i < rim->n_nodes; i++)
    loads[i] = hs_rim_is_free(rim, i) ? hs_dot(forces[i], direction_of(rim, area_gradient, i)) : 0;
  rim_remove_net_force(rim, area_gradient, loads);
}

void rim_weak_curvature(const HsRim *rim, double contact_angle, double *curvature) {
  g_autofree HsVec2 *area_gradient = g_new(HsVec2, rim->n_nodes);
  hs_rim_area_gradient(rim, area_gradient);
  hs_rim_tension_loads(rim, area_gradient, curvature);
  for (int i = 0; i < rim->n_nodes; i++) {
    if (hs_rim_is_contact(rim, i))
      curvature[i] -= (contact_starts_arc(rim, i) ? 1 : -1) * cos(contact_angle_at(rim, i, contact_angle));
    if (hs_rim_is_free(rim, i))
      curvature[i] /= hs_dot(area_gradient[i], direction_of(rim, area_gradient, i));
  }
}

static double *test_slope(const HsRim *rim, const double *f, gboolean against_slopes) {
  double *loads = g_new0(double, rim->n_nodes);
  for (int e = 0; e < rim->n_edges; e++) {
    Edge edge;
    edge_at(&edge, rim, e);
    for (int k = 0; hs_rim_edge_is_free(rim, e) && k < edge.n_points; k++) {
      double slope = 0;
      for (int a = 1; a < edge.n_nodes; a++)
        slope += edge.per_length[k] * edge.ds[k][a] * (f[edge.nodes[a]] - f[edge.nodes[0]]);
      for (int a = 0; a < edge.n_nodes; a++)
        loads[edge.nodes[a]] +=
            edge.weight[k] * slope * (against_slopes ? edge.per_length[k] * edge.ds[k][a] : edge.basis[k][a]);
    }
  }
  return loads;
}

double *rim_stiffness_product(const HsRim *rim, const double *f) { return test_slope(rim, f, TRUE); }

double *rim_slope_product(const HsRim *rim, const double *f) { return test_slope(rim, f, FALSE); }

/* For each edge, entry (a, b) is the load at its node a of the basis function of its node b, over the length of a. */
static double *scaled_masses(const HsRim *rim) {
  gsize n = rim->order + 1;
  g_autofree HsVec2 *area_gradient = g_new(HsVec2, rim->n_nodes);
  hs_rim_area_gradient(rim, area_gradient);
  double *masses = g_new0(double, n *n * rim->n_edges);
  for (int e = 0; e < rim->n_edges; e++) {
    Edge edge;
    edge_at(&edge, rim, e);
    for (int k = 0; hs_rim_edge_is_free(rim, e) && k < edge.n_points; k++)
      for (gsize a = 0; a < n; a++) {
        HsVec2 own = area_gradient[edge.nodes[a]];
        double test = edge.weight[k] * edge.basis[k][a] * hs_dot(edge.normal[k], own) / hs_dot(own, own);
        for (gsize b = 0; b < n; b++)
          masses[(e * n + a) * n + b] += test * edge.basis[k][b];
      }
  }
  return masses;
}

/* The scaled mass matrix has its eigenvalues between 1/3 and 1. Richardson's iteration with this weight therefore
 * halves the error each time, and this many iterations reach rounding. */
static const double RICHARDSON_WEIGHT = 1.5;
enum { RICHARDSON_ITERATIONS = 45 };

void rim_concentrate_at_nodes(const HsRim *rim, double *values) {
  int n = rim->order + 1;
  g_autofree double *masses = scaled_masses(rim), *wanted = g_memdup2(values, rim->n_nodes * sizeof(double)),
                    *residual = g_new(double, rim->n_nodes);
  for (int iteration = 0; iteration < RICHARDSON_ITERATIONS; iteration++) {
    memcpy(residual, wanted, rim->n_nodes * sizeof(double));
    const double *row = masses;
    for (int e = 0; e < rim->n_edges; e++) {
      int first = rim->order * e, last = edge_node(rim, e, rim->order);
      for (int a = 0; a < n; a++, row += n) {
        double load = row[rim->order] * values[last];
        for (int b = 0; b < rim->order; b++)
          load += row[b] * values[first + b];
        residual[a < rim->order ? first + a : last] -= load;
      }
    }
    for (int i = 0; i < rim->n_nodes; i++)
      values[i] += hs_rim_is_free(rim, i) ? RICHARDSON_WEIGHT * residual[i] : 0;
  }
}

void rim_apply_curvature_rate(const HsRim *rim, const HsVec2 *area_gradient, const double *curvature, double *speed) {
  g_autofree double *loads = rim_stiffness_product(rim, speed);
  for (int i = 0; i < rim->n_nodes; i++)
    speed[i] = loads[i] / hs_norm(area_gradient[i]) - curvature[i] * curvature[i] * speed[i];
}
