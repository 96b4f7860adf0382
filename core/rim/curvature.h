/* The rim's curvature in the weak sense, and the calculus along the rim that its laws need.
 *
 * A *load* is a number for each rim node: the integral of a pressure against the node's basis function, along its
 * normal. The node's *length* is the load of a unit pressure. Only free edges count. */
#pragma once

#include <heleshaw/mesh.h>

/* The load of a unit tension over the node's length, as hs_state_curvature() describes it. */
void rim_weak_curvature(const HsRim *rim, double contact_angle, double *curvature);

/* Takes from the loads of each wholly free loop the part that has a net force. */
void rim_remove_net_force(const HsRim *rim, const HsVec2 *area_gradient, double *loads);

/* For each node's basis function phi, these give <f', phi'> and <f', phi>. The caller frees the arrays. */
double *rim_stiffness_product(const HsRim *rim, const double *f);
double *rim_slope_product(const HsRim *rim, const double *f);

/* Replaces the values of a normal speed V by those of the curvature's rate of change, -V'' - kappa^2 V. */
void rim_apply_curvature_rate(const HsRim *rim, const HsVec2 *area_gradient, const double *curvature, double *speed);

/* Replaces the values of a pressure by those whose interpolant has the loads `values` times the nodes' lengths. The
 * pressure then acts at the nodes, as the tension does. */
void rim_concentrate_at_nodes(const HsRim *rim, double *values);
