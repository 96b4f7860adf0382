/* The boxes are sorted along Hilbert's curve, and are then the leaves of a complete tree. GEOS has such a tree too, but
 * its C interface allocates a geometry for every box and every search, which takes three times as long. */
#include "curves/boxes.h"

#include <stdlib.h>

enum { CHILDREN = 4, MOST_LEVELS = 17 };

typedef struct {
  Box box;
  int number;
  guint32 key; /* the place of the box's centre along the curve */
} Leaf;

struct BoxTree {
  GArray *leaves;
  int n_levels; /* 0 until the first search */
  int counts[MOST_LEVELS];
  Box *levels[MOST_LEVELS]; /* box i of a level holds the CHILDREN boxes from CHILDREN * i on, of the level before */
  int *found;
};

Box box_around(int n_points, const HsVec2 *points, double margin) {
  Box box = {points[0], points[0]};
  for (int i = 1; i < n_points; i++)
    box = box_union(box, (Box){points[i], points[i]});
  return (Box){hs_sub(box.low, hs_vec2(margin, margin)), hs_add(box.high, hs_vec2(margin, margin))};
}

BoxTree *box_tree_new(void) {
  BoxTree *tree = g_new0(BoxTree, 1);
  tree->leaves = g_array_new(FALSE, FALSE, sizeof(Leaf));
  return tree;
}

void box_tree_free(BoxTree *tree) {
  for (int level = 0; level < tree->n_levels; level++)
    g_free(tree->levels[level]);
  g_array_unref(tree->leaves);
  g_free(tree->found);
  g_free(tree);
}

void box_tree_add(BoxTree *tree, Box box, int number) {
  g_array_append_vals(tree->leaves, &(Leaf){.box = box, .number = number}, 1);
}

/* The first 16 binary digits of a fraction. */
static guint32 digits_of(double fraction) { return (guint32)(G_MAXUINT16 * fmin(fmax(fraction, 0), 1)); }

/* The distance along Hilbert's curve through the unit square. Each pair of digits picks a quadrant, within which the
 * curve is a reflection of the whole. Unlike simpler curves it never jumps, so successive boxes are always close. */
static guint32 hilbert_key(HsVec2 place) {
  guint32 x = digits_of(place.x), y = digits_of(place.y), key = 0;
  for (int digit = 15; digit >= 0; digit--) {
    guint32 right = x >> digit & 1, up = y >> digit & 1;
    key = key << 2 | ((3 * right) ^ up);
    guint32 flip = -(right & ~up), swap = (x ^ y) & (up - 1);
    x ^= flip ^ swap;
    y ^= flip ^ swap;
  }
  return key;
}

static int compare_leaves(const void *first, const void *second) {
  const Leaf *a = first, *b = second;
  return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->number - b->number;
}

static void sort_leaves(int n, Leaf *leaves) {
  Box all = leaves[0].box;
  for (int i = 1; i < n; i++)
    all = box_union(all, leaves[i].box);
  for (int i = 0; i < n; i++) {
    HsVec2 place = hs_scale(1 / box_size(all), hs_sub(hs_between(leaves[i].box.low, leaves[i].box.high, 0.5), all.low));
    leaves[i].key = hilbert_key(place);
  }
  qsort(leaves, n, sizeof *leaves, compare_leaves);
}

static void build(BoxTree *tree) {
  int n = (int)tree->leaves->len;
  Leaf *leaves = (Leaf *)tree->leaves->data;
  sort_leaves(n, leaves);
  tree->found = g_new(int, n);
  Box *boxes = g_new(Box, n);
  for (int i = 0; i < n; i++)
    boxes[i] = leaves[i].box;
  for (;; n = (n + CHILDREN - 1) / CHILDREN) {
    const Box *children = tree->levels[tree->n_levels] = boxes;
    tree->counts[tree->n_levels++] = n;
    if (n <= CHILDREN)
      return;
    boxes = g_new(Box, n / CHILDREN + 1);
    for (int i = 0; i < n; i++)
      boxes[i / CHILDREN] = i % CHILDREN ? box_union(boxes[i / CHILDREN], children[i]) : children[i];
  }
}

const int *box_tree_search(BoxTree *tree, Box box, int *n_found) {
  if (tree->n_levels == 0 && tree->leaves->len > 0)
    build(tree);
  /* The groups of siblings that have yet to be looked at. */
  struct {
    int level, first;
  } waiting[CHILDREN * MOST_LEVELS];
  waiting[0].level = tree->n_levels - 1;
  waiting[0].first = *n_found = 0;
  for (int n_waiting = tree->n_levels > 0; n_waiting-- > 0;) {
    int level = waiting[n_waiting].level, first = waiting[n_waiting].first;
    for (int i = first; i < MIN(first + CHILDREN, tree->counts[level]); i++) {
      if (!boxes_overlap(tree->levels[level][i], box))
        continue;
      if (level == 0)
        tree->found[(*n_found)++] = g_array_index(tree->leaves, Leaf, i).number;
      else {
        waiting[n_waiting].level = level - 1;
        waiting[n_waiting++].first = CHILDREN * i;
      }
    }
  }
  return tree->found;
}
