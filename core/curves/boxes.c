#include "curves/boxes.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

enum { CHILDREN_PER_TREE_NODE = 8 };

struct BoxTree {
  GEOSContextHandle_t context;
  GEOSSTRtree *tree;
  GArray *found;
};

Box box_around(int n_points, const HsVec2 *points, double margin) {
  Box box = {points[0], points[0]};
  for (int i = 1; i < n_points; i++) {
    box.low = hs_vec2(MIN(box.low.x, points[i].x), MIN(box.low.y, points[i].y));
    box.high = hs_vec2(MAX(box.high.x, points[i].x), MAX(box.high.y, points[i].y));
  }
  return (Box){hs_sub(box.low, hs_vec2(margin, margin)), hs_add(box.high, hs_vec2(margin, margin))};
}

BoxTree *box_tree_new(void) {
  BoxTree *tree = g_new(BoxTree, 1);
  tree->context = GEOS_init_r();
  tree->tree = GEOSSTRtree_create_r(tree->context, CHILDREN_PER_TREE_NODE);
  tree->found = g_array_new(FALSE, FALSE, sizeof(int));
  return tree;
}

void box_tree_free(BoxTree *tree) {
  GEOSSTRtree_destroy_r(tree->context, tree->tree);
  GEOS_finish_r(tree->context);
  g_array_unref(tree->found);
  g_free(tree);
}

/* GEOS takes a box as the envelope of some geometry. */
static GEOSGeometry *diagonal(const BoxTree *tree, Box box) {
  const double ends[] = {box.low.x, box.low.y, box.high.x, box.high.y};
  return GEOSGeom_createLineString_r(tree->context, GEOSCoordSeq_copyFromBuffer_r(tree->context, ends, 2, 0, 0));
}

void box_tree_add(BoxTree *tree, Box box, int number) {
  GEOSGeometry *geometry = diagonal(tree, box);
  GEOSSTRtree_insert_r(tree->context, tree->tree, geometry, GINT_TO_POINTER(number));
  GEOSGeom_destroy_r(tree->context, geometry);
}

static void collect(void *item, void *found) {
  int number = GPOINTER_TO_INT(item);
  g_array_append_val(found, number);
}

const int *box_tree_search(BoxTree *tree, Box box, int *n_found) {
  GEOSGeometry *geometry = diagonal(tree, box);
  g_array_set_size(tree->found, 0);
  GEOSSTRtree_query_r(tree->context, tree->tree, geometry, collect, tree->found);
  GEOSGeom_destroy_r(tree->context, geometry);
  *n_found = (int)tree->found->len;
  return (const int *)tree->found->data;
}

gboolean segments_meet(const BoxTree *tree, HsVec2 a, HsVec2 b, HsVec2 c, HsVec2 d, HsVec2 *place) {
  return GEOSSegmentIntersection_r(tree->context, a.x, a.y, b.x, b.y, c.x, c.y, d.x, d.y, &place->x, &place->y) == 1;
}
