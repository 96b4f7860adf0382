/* The plan of a multifrontal elimination (Duff and Reid, 1983).
 *
 * A front is a small dense matrix. It is the sum of some blocks, and of what its children have left. Its first
 * unknowns, the pivots, occur in no later front and are eliminated. That leaves a Schur complement on its other
 * unknowns, the border, for its parent. Static condensation of a cell is the simplest case. */
#pragma once

#include "solver/graph.h"
#include "solver/workspace.h"

typedef struct {
  int term, index; /* of the term in its sum, and of the block in that term */
} Block;

typedef struct {
  int n_pivots, size;
  const int *unknowns; /* the pivots and then the border, in the order of elimination */
  int n_blocks;
  const Block *blocks;
  int n_children;
  int depth; /* the number of its ancestors. A root has none, so its border is not eliminated */
} Front;

/* Each front comes just after the last of its descendants. A block that has no pivot is a root by itself. */
typedef struct {
  HsSymmetry symmetry;
  int n_unknowns, n_fronts;
  Front *fronts;
  int largest_size;
  int *unknowns; /* the storage of the fronts' lists */
  Block *blocks;
} FrontTree;

FrontTree front_tree_new(MatrixSum sum, CondensationDepth depth);
void front_tree_clear(FrontTree *tree);

static inline int front_border_size(const Front *front) { return front->size - front->n_pivots; }
