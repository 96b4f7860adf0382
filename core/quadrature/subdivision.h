/* Quadrature on an element that does not resolve its integrand. */
#pragma once

#include "quadrature/integrand.h"

/* A point of the reference element, with its weight there. */
typedef struct {
  HsVec2 point;
  double weight;
} RulePoint;

/* The RulePoints of a rule for the integrand's present element. If the integrand has more detail than a rule of
 * bearable size can follow, `log` gets a warning, unless it is NULL. */
GArray *subdivide_element(Integrand *integrand, HsLog *log);
