/* The rules are symmetric, and have positive weights and interior points. They need two thirds of the points that a
 * product of Gauss rules would. tools/reference/triangle_rules.py computes those above degree 4. */
#include "element/triangle_rules.h"

#include <glib.h>

/* The points whose barycentric coordinates are the permutations of (a, b, 1 - a - b), and their share of the area. */
typedef struct {
  double a, b, share;
} Orbit;

static const Orbit DEGREE_8[] = {
    {0.3333333333333333, 0.3333333333333333, 0.14431560767778703},
    {0.4592925882927231, 0.4592925882927231, 0.28527490280185386},
    {0.17056930775176024, 0.17056930775176024, 0.3096521116041546},
    {0.05054722831703101, 0.05054722831703101, 0.09737549286959422},
    {0.008394777409957645, 0.7284923929554042, 0.16338188504661},
};
static const Orbit DEGREE_12[] = {
    {0.4882037509455416, 0.4882037509455416, 0.07280051424435614},
    {0.024646363436335646, 0.024646363436335646, 0.023794927529920795},
    {0.10925782765935446, 0.10925782765935446, 0.0854581562066328},
    {0.4401116486585931, 0.4401116486585931, 0.1497550047841826},
    {0.2714625070149261, 0.2714625070149261, 0.18762363958770806},
    {0.25545422863851747, 0.628249751683556, 0.25936418195648514},
    {0.685310163906392, 0.023034156355267198, 0.13070151023164556},
    {0.12727971723358933, 0.021382490256170648, 0.09050206545906891},
};
static const Orbit DEGREE_16[] = {{0, 0, 1}};

/* An orbit has one point if all its coordinates are equal, three if a = b, and else six. */
static int expand(gsize n_orbits, const Orbit *orbits, HsVec2 *points, double *weights) {
  int count = 0;
  for (const Orbit *orbit = orbits; orbit < orbits + n_orbits; orbit++) {
    double a = orbit->a, b = orbit->b, c = 1 - a - b;
    const HsVec2 permutations[] = {{a, b}, {c, a}, {b, c}, {b, a}, {a, c}, {c, b}};
    int size = a != b ? 6 : a != 1.0 / 3 ? 3 : 1;
    for (int k = 0; k < size; k++, count++) {
      points[count] = permutations[k];
      weights[count] = orbit->share / (2 * size);
    }
  }
  return count;
}

#define EXPAND(orbits) expand(G_N_ELEMENTS(orbits), orbits, points, weights)

/* The rules of orders 1 and 2 have closed forms, and as many points as the element has nodes, which HsCell promises. */
int triangle_rule(int order, HsVec2 *points, double *weights) {
  double spread = sqrt(38 - 44 * sqrt(0.4)), tilt = sqrt(213125 - 53320 * sqrt(10)),
         outer = (8 - sqrt(10) + spread) / 18, inner = (8 - sqrt(10) - spread) / 18;
  const Orbit degree_2[] = {{1.0 / 6, 1.0 / 6, 1}},
              degree_4[] = {{outer, outer, (620 + tilt) / 1240}, {inner, inner, (620 - tilt) / 1240}};
  switch (order) {
  case 1:
    return EXPAND(degree_2);
  case 2:
    return EXPAND(degree_4);
  case 4:
    return EXPAND(DEGREE_8);
  case 6:
    return EXPAND(DEGREE_12);
  default:
    return EXPAND(DEGREE_16);
  }
}
