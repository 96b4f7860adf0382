/* The graph of a sum of matrices, in which two unknowns are neighbours if some block has both.
 *
 * Unknowns that lie in exactly the same blocks, such as the nodes within one side of a cell, can be treated as one.
 * Such a set is called a supervariable. At a high order of element, their graph is far smaller than that of the
 * unknowns. */
#pragma once

#include "solver/matrix.h"

/* Lists of ints, one after another. List i is from items[start[i]] up to items[start[i + 1]]. */
typedef struct {
  int *start, *items;
} Lists;

/* Makes n_lists lists from the numbers up to n, of which number i goes to list owner[i], or to none if that is
 * negative. */
Lists lists_by_owner(int n_lists, int n, const int *owner);
void lists_clear(Lists *lists);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Lists, lists_clear)

static inline int list_length(Lists lists, int i) { return lists.start[i + 1] - lists.start[i]; }

typedef struct {
  int n_supervariables;
  int n_blocks;   /* of all the terms, one term after another */
  Lists unknowns; /* of each supervariable, rising */
  Lists members;  /* the supervariables of each block */
} Graph;

/* No supervariable mixes unknowns that are marked with others that are not. `is_marked` may be NULL. */
Graph graph_new(MatrixSum sum, const gboolean *is_marked);
void graph_clear(Graph *graph);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Graph, graph_clear)

/* The supervariables in an order of elimination that makes little fill, by approximate minimum degree. The caller frees
 * the array. */
int *graph_order_by_degree(const Graph *graph);
