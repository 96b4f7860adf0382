/* Polynomials and quadrature rules on the interval [0, 1], and on the triangle with corners (0, 0), (1, 0) and (0, 1).
 */
#pragma once

#include <heleshaw/vec2.h>

/* The n-point Gauss rule on [0, 1] for the weight function (1 - s)^alpha s^beta. Its points rise. */
void gauss_rule(int n, int alpha, int beta, double *points, double *weights);

/* The order + 1 Gauss-Lobatto points on [0, 1]. They include both ends, and crowd towards them. Interpolation at these
 * points stays well conditioned as the order rises, which is not so at even points. */
void lobatto_points(int order, double *points);

/* The Lagrange polynomials of n nodes at s, with their first and second derivatives. `scales` has the divisors that
 * make each 1 at its own node, as lagrange_scales() gives them. */
void lagrange_at(int n, const double *nodes, const double *scales, double s, double *values, double *slopes,
                 double *second_derivatives);
void lagrange_scales(int n, const double *nodes, double *scales);

/* The number of polynomials in two variables, up to a degree. */
static inline int polynomial_count(int degree) { return (degree + 1) * (degree + 2) / 2; }

/* Dubiner's polynomials up to a degree, at one point. They are orthonormal on the triangle, and come in the order of
 * their degrees. */
void dubiner_values(int degree, HsVec2 point, double *values);
void dubiner_at(int degree, HsVec2 point, double *values, HsVec2 *gradients);
