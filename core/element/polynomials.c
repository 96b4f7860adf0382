#include "element/polynomials.h"

#include "element/order.h"

#include <gsl/gsl_integration.h>

void gauss_rule(int n, int alpha, int beta, double *points, double *weights) {
  gsl_integration_fixed_workspace *rule =
      gsl_integration_fixed_alloc(gsl_integration_fixed_jacobi, n, 0, 1, alpha, beta);
  const double *x = gsl_integration_fixed_nodes(rule), *w = gsl_integration_fixed_weights(rule);
  /* A rule that should be symmetric is made so to the last bit. */
  for (int k = 0, mirror = n - 1; k < n; k++, mirror--) {
    points[k] = alpha == beta ? 0.5 + (x[k] - x[mirror]) / 2 : x[k];
    weights[k] = alpha == beta ? (w[k] + w[mirror]) / 2 : w[k];
  }
  gsl_integration_fixed_free(rule);
}

void lobatto_points(int order, double *points) {
  double unused_weights[MAX_EDGE_NODES];
  if (order > 1)
    gauss_rule(order - 1, 1, 1, points + 1, unused_weights);
  points[0] = 0;
  points[order] = 1;
}

/* Each is the product of the factors s - nodes[b] for the nodes before its own, times that for the nodes after it. */
void lagrange_at(int n, const double *nodes, const double *scales, double s, double *values, double *slopes,
                 double *second_derivatives) {
  double value = 1, slope = 0, second = 0;
  for (int a = 0; a < n; a++) {
    values[a] = value;
    slopes[a] = slope;
    second_derivatives[a] = second;
    second = second * (s - nodes[a]) + 2 * slope;
    slope = slope * (s - nodes[a]) + value;
    value *= s - nodes[a];
  }
  value = 1;
  slope = second = 0;
  for (int a = n - 1; a >= 0; a--) {
    second_derivatives[a] = (second_derivatives[a] * value + 2 * slopes[a] * slope + values[a] * second) / scales[a];
    slopes[a] = (slopes[a] * value + values[a] * slope) / scales[a];
    values[a] = values[a] * value / scales[a];
    second = second * (s - nodes[a]) + 2 * slope;
    slope = slope * (s - nodes[a]) + value;
    value *= s - nodes[a];
  }
}

void lagrange_scales(int n, const double *nodes, double *scales) {
  double ones[MAX_EDGE_NODES], values[MAX_EDGE_NODES], unused[2][MAX_EDGE_NODES];
  for (int a = 0; a < n; a++)
    ones[a] = 1;
  for (int a = 0; a < n; a++) {
    lagrange_at(n, nodes, ones, nodes[a], values, unused[0], unused[1]);
    scales[a] = values[a];
  }
}

/* A function's value at a point, with its gradient. */
typedef struct {
  double value;
  HsVec2 gradient;
} Jet;

static Jet product(Jet f, Jet g) {
  return (Jet){f.value * g.value, hs_add_scaled(hs_scale(f.value, g.gradient), g.value, f.gradient)};
}

/* a f + b g */
static Jet combination(double a, Jet f, double b, Jet g) {
  return (Jet){a * f.value + b * g.value, hs_add_scaled(hs_scale(a, f.gradient), b, g.gradient)};
}

/* Dubiner's polynomial (i, j) is (1 - y)^i P_i((2 x + y - 1) / (1 - y)) P_j^(2 i + 1, 0)(2 y - 1), in the Legendre and
 * Jacobi polynomials, times a norm. The Jacobi polynomial j + 1 is (slope (2 y - 1) + offset) times number j, plus
 * `earlier` times number j - 1. */
typedef struct {
  double norm, slope, offset, earlier;
} JacobiStep;

typedef JacobiStep JacobiSteps[MAX_ELEMENT_ORDER + 1][MAX_ELEMENT_ORDER + 1];

static JacobiSteps *jacobi_steps(void) {
  static JacobiSteps steps;
  static gsize is_filled;
  if (g_once_init_enter(&is_filled)) {
    for (int i = 0; i <= MAX_ELEMENT_ORDER; i++)
      for (int j = 0; j <= MAX_ELEMENT_ORDER; j++) {
        double alpha = 2 * i + 1, sum = 2 * j + alpha, divisor = 2 * (j + 1) * (j + 1 + alpha) * sum;
        steps[i][j] = (JacobiStep){.norm = sqrt(2 * alpha * (i + j + 1)),
                                   .slope = (sum + 1) * (sum + 2) * sum / divisor,
                                   .offset = (sum + 1) * alpha * alpha / divisor,
                                   .earlier = -2 * j * (j + alpha) * (sum + 2) / divisor};
      }
    g_once_init_leave(&is_filled, 1);
  }
  return &steps;
}

/* The recurrence of the Legendre factor is multiplied through by (1 - y)^i, so it never divides by zero. */
void dubiner_values(int degree, HsVec2 point, double *values) {
  JacobiSteps *steps = jacobi_steps();
  double across = 2 * point.x + point.y - 1, width = 1 - point.y, up = 2 * point.y - 1, legendre = 1, last_legendre = 0;
  for (int i = 0; i <= degree; i++) {
    double both = legendre, last = 0;
    for (int j = 0; i + j <= degree; j++) {
      JacobiStep step = (*steps)[i][j];
      values[polynomial_count(i + j - 1) + i] = step.norm * both;
      double next = (step.slope * up + step.offset) * both + step.earlier * last;
      last = both;
      both = next;
    }
    double next = ((2 * i + 1) * across * legendre - i * width * width * last_legendre) / (i + 1);
    last_legendre = legendre;
    legendre = next;
  }
}

/* The same recurrences, on jets. */
void dubiner_at(int degree, HsVec2 point, double *values, HsVec2 *gradients) {
  JacobiSteps *steps = jacobi_steps();
  const Jet one = {.value = 1}, across = {2 * point.x + point.y - 1, {2, 1}}, width = {1 - point.y, {0, -1}},
            up = {2 * point.y - 1, {0, 2}};
  Jet legendre = one, last_legendre = {0};
  for (int i = 0; i <= degree; i++) {
    Jet both = legendre, last = {0};
    for (int j = 0; i + j <= degree; j++) {
      JacobiStep step = (*steps)[i][j];
      values[polynomial_count(i + j - 1) + i] = step.norm * both.value;
      gradients[polynomial_count(i + j - 1) + i] = hs_scale(step.norm, both.gradient);
      Jet next = combination(1, product(combination(step.slope, up, step.offset, one), both), step.earlier, last);
      last = both;
      both = next;
    }
    Jet next = combination((2.0 * i + 1) / (i + 1), product(across, legendre), -(double)i / (i + 1),
                           product(product(width, width), last_legendre));
    last_legendre = legendre;
    legendre = next;
  }
}
