/* Bounding boxes, and the search for those that overlap. */
#pragma once

#include <glib.h>
#include <heleshaw/vec2.h>

typedef struct {
  HsVec2 low, high;
} Box;

Box box_around(int n_points, const HsVec2 *points, double margin);
static inline double box_size(Box box) { return MAX(box.high.x - box.low.x, box.high.y - box.low.y); }
static inline double box_distance(Box box, HsVec2 x) {
  return hs_distance(x, hs_vec2(CLAMP(x.x, box.low.x, box.high.x), CLAMP(x.y, box.low.y, box.high.y)));
}
static inline Box box_union(Box a, Box b) {
  return (Box){hs_vec2(MIN(a.low.x, b.low.x), MIN(a.low.y, b.low.y)),
               hs_vec2(MAX(a.high.x, b.high.x), MAX(a.high.y, b.high.y))};
}

static inline gboolean boxes_overlap(Box a, Box b) {
  return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y;
}

/* A tree of numbered boxes. All are added before the first search. */
typedef struct BoxTree BoxTree;

BoxTree *box_tree_new(void);
void box_tree_free(BoxTree *tree);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(BoxTree, box_tree_free)
void box_tree_add(BoxTree *tree, Box box, int number);

/* The numbers of the boxes that overlap `box`, valid until the next search. */
const int *box_tree_search(BoxTree *tree, Box box, int *n_found);
