/* The rules are symmetric, and have positive weights and interior points. They need two thirds of the points that a
 * product of Gauss rules would. tools/reference/triangle_rules.py computes those above degree 4. */
#include "element/triangle_rules.h"

#include <glib.h>

/* The points whose barycentric coordinates are the permutations of (a, b, 1 - a - b), and their share of the area. */
typedef struct {
  double a, b, share;
} Orbit;

static const Orbit DEGREE_8[] = {
    {0.3333333333333333, 0.3333333333333333, 0.1443156076777873},
    {0.4592925882927231, 0.4592925882927231, 0.28527490280185397},
    {0.17056930775176024, 0.17056930775176024, 0.30965211160415473},
    {0.05054722831703092, 0.05054722831703092, 0.0973754928695942},
    {0.008394777409957616, 0.7284923929554042, 0.16338188504661},
};
static const Orbit DEGREE_12[] = {
    {0.2712103850121159, 0.2712103850121159, 0.18857467265365543},
    {0.02131735045321029, 0.02131735045321029, 0.018498783154676984},
    {0.4882173897738049, 0.4882173897738049, 0.07719319932136613},
    {0.4397243922944602, 0.4397243922944602, 0.13107763361411517},
    {0.12757614554158597, 0.12757614554158597, 0.10438833879212692},
    {0.6958360867878035, 0.2813255809899395, 0.13414063921382052},
    {0.1162519159075971, 0.8580140335440727, 0.10389738665195344},
    {0.6089432357797877, 0.11534349453469794, 0.24222934659828516},
};
static const Orbit DEGREE_16[] = {
    {0.3333333333333333, 0.3333333333333333, 0.04661938415000144},
    {0.41418237046797596, 0.41418237046797596, 0.12398543124369898},
    {0.1540718363264129, 0.1540718363264129, 0.08567237736518818},
    {0.07083201024586956, 0.07083201024586956, 0.03741822256741913},
    {0.01645152637582902, 0.01645152637582902, 0.010573206655336322},
    {0.2422908913717625, 0.2422908913717625, 0.12475359458414284},
    {0.08495652059891388, 0.01326271385588883, 0.038051049669361826},
    {0.20107758023346206, 0.7940881470485002, 0.029535044850549336},
    {0.4715045424242041, 0.4723915729456215, 0.07976003488568265},
    {0.3100604264206859, 0.025911008323549197, 0.08517420826081092},
    {0.5721501202656655, 0.0073872471159458246, 0.037970990343011726},
    {0.5952183780786048, 0.10413368364001824, 0.19161945018948412},
    {0.17344714114791082, 0.054383809255924835, 0.10886700523531272},
};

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
