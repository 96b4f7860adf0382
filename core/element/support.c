#include "element/support.h"

HsVec2 element_centre(const HsMesh *mesh, Support support, int index) {
  int n = support == ON_RIM ? mesh->order + 1 : 3;
  HsVec2 sum = {0, 0};
  for (int a = 0; a < n; a++)
    sum = hs_add(sum, mesh->x[element_node(mesh, support, index, a)]);
  return hs_scale(1.0 / n, sum);
}
