/* Supervariables are known here by their rank, which is their place in the order of elimination. Each that is
 * eliminated starts a draft of a front, and small drafts are then merged into their parents. */
#include "solver/fronts.h"

#include <string.h>

typedef struct {
  int *border, border_length; /* ranks */
  int n_pivots, n_border;     /* unknowns */
  int parent;                 /* the rank of the draft that gets its Schur complement, or -1 */
  int first_child, next_sibling;
  gboolean is_merged; /* into its parent */
} Draft;

typedef struct {
  Graph graph;
  int n_eliminated; /* the first ranks */
  int *by_rank, *rank;
  int *first_rank; /* by block: that of its first pivot, or -1 */
  Draft *drafts;
} Planner;

static int size_of(const Planner *self, int rank) { return list_length(self->graph.unknowns, self->by_rank[rank]); }

/* The supervariables inside cells, and then the others. */
static int *order_insides_first(Planner *self, const gboolean *is_inside) {
  const Graph *graph = &self->graph;
  g_autofree int *is_kept = g_new(int, graph->n_supervariables + 1);
  for (int s = 0; s < graph->n_supervariables; s++)
    is_kept[s] = !is_inside[graph->unknowns.items[graph->unknowns.start[s]]];
  g_auto(Lists) both = lists_by_owner(2, graph->n_supervariables, is_kept);
  self->n_eliminated = list_length(both, 0);
  return g_steal_pointer(&both.items);
}

static Planner planner_new(MatrixSum sum, CondensationDepth depth) {
  g_autofree gboolean *is_inside = depth == CONDENSE_CELLS ? g_new0(gboolean, sum.terms[0]->n) : NULL;
  for (int t = 0; is_inside && t < sum.n_terms; t++)
    for (int i = 0; sum.terms[t]->is_inside && i < sum.terms[t]->n; i++)
      is_inside[i] |= sum.terms[t]->is_inside[i];
  Planner self = {.graph = graph_new(sum, is_inside)};
  int n = self.n_eliminated = self.graph.n_supervariables;
  self.by_rank = is_inside ? order_insides_first(&self, is_inside) : graph_order_by_degree(&self.graph);
  self.rank = g_new(int, n + 1);
  for (int rank = 0; rank < n; rank++)
    self.rank[self.by_rank[rank]] = rank;
  self.first_rank = g_new(int, self.graph.n_blocks + 1);
  for (int block = 0; block < self.graph.n_blocks; block++) {
    int first = n;
    for (int k = self.graph.members.start[block]; k < self.graph.members.start[block + 1]; k++)
      first = MIN(first, self.rank[self.graph.members.items[k]]);
    self.first_rank[block] = first < self.n_eliminated ? first : -1;
  }
  self.drafts = g_new0(Draft, self.n_eliminated + 1);
  for (int rank = 0; rank < self.n_eliminated; rank++)
    self.drafts[rank] = (Draft){.n_pivots = size_of(&self, rank), .parent = -1, .first_child = -1, .next_sibling = -1};
  return self;
}

static void planner_clear(Planner *self) {
  for (int rank = 0; rank < self->n_eliminated; rank++)
    g_free(self->drafts[rank].border);
  g_free(self->drafts);
  g_free(self->first_rank);
  g_free(self->rank);
  g_free(self->by_rank);
  graph_clear(&self->graph);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Planner, planner_clear)

/* A front's overhead is worth this many entries of its factors, and this many more for each unknown of its border. */
enum { OVERHEAD = 40, OVERHEAD_PER_UNKNOWN = 2 };

/* A child is merged into its parent if the zeros that this adds to the factors cost less than a front does. */
static void merge_if_cheap(Draft *child, Draft *parent) {
  gint64 zeros = (gint64)child->n_pivots * (parent->n_pivots + parent->n_border - child->n_border);
  child->is_merged = zeros <= OVERHEAD + OVERHEAD_PER_UNKNOWN * child->n_border;
  if (child->is_merged) {
    parent->n_pivots += child->n_pivots;
    g_clear_pointer(&child->border, g_free);
  }
}

/* A draft's border is the union of its blocks and of its children's borders, less itself. Its parent is the first of
 * those to be eliminated. */
static void make_drafts(Planner *self) {
  Lists members = self->graph.members;
  g_auto(Lists) blocks = lists_by_owner(self->n_eliminated, self->graph.n_blocks, self->first_rank);
  g_autofree int *seen_by = g_new0(int, self->graph.n_supervariables + 1),
                 *border = g_new(int, self->graph.n_supervariables + 1);
  for (int rank = 0; rank < self->n_eliminated; rank++) {
    Draft *draft = &self->drafts[rank];
    int length = 0, mark = seen_by[rank] = rank + 1, first = self->n_eliminated;
    for (const int *block = blocks.items + blocks.start[rank]; block < blocks.items + blocks.start[rank + 1]; block++)
      for (int k = members.start[*block]; k < members.start[*block + 1]; k++)
        if (seen_by[self->rank[members.items[k]]] != mark)
          seen_by[border[length++] = self->rank[members.items[k]]] = mark;
    for (int child = draft->first_child; child >= 0; child = self->drafts[child].next_sibling)
      for (int k = 0; k < self->drafts[child].border_length; k++)
        if (seen_by[self->drafts[child].border[k]] != mark)
          seen_by[border[length++] = self->drafts[child].border[k]] = mark;
    for (int k = 0; k < length; k++) {
      first = MIN(first, border[k]);
      draft->n_border += size_of(self, border[k]);
    }
    draft->border = g_memdup2(border, (draft->border_length = length) * sizeof(int));
    for (int child = draft->first_child; child >= 0; child = self->drafts[child].next_sibling)
      merge_if_cheap(&self->drafts[child], draft);
    if (first < self->n_eliminated) {
      draft->next_sibling = self->drafts[draft->parent = first].first_child;
      self->drafts[first].first_child = rank;
    }
  }
}

/* Returns the front of each draft, and sets the number of fronts. Each gets a range of numbers for its descendants, of
 * which it takes the last. */
static int *number_fronts(const Planner *self, int *n_fronts) {
  int *front_of = g_new0(int, self->n_eliminated + 1);
  g_autofree int *counts = g_new0(int, self->n_eliminated + 1), *next_free = g_new0(int, self->n_eliminated + 1);
  for (int rank = 0; rank < self->n_eliminated; rank++) {
    const Draft *draft = &self->drafts[rank];
    counts[rank] += !draft->is_merged;
    *(draft->parent < 0 ? n_fronts : &counts[draft->parent]) += counts[rank];
  }
  for (int rank = self->n_eliminated - 1, last_for_roots = *n_fronts - 1; rank >= 0; rank--) {
    const Draft *draft = &self->drafts[rank];
    int *last = draft->parent < 0 ? &last_for_roots : &next_free[draft->parent];
    front_of[rank] = draft->is_merged ? front_of[draft->parent] : *last;
    next_free[rank] = *last - !draft->is_merged;
    *last -= counts[rank];
  }
  return front_of;
}

/* Lists the unknowns of some supervariables, after sorting them by rank. Returns the end of the list. */
static int *list_unknowns(const Planner *self, int *ranks, int length, int *list) {
  for (int k = 1; k < length; k++) {
    int rank = ranks[k], place = k;
    for (; place > 0 && ranks[place - 1] > rank; place--)
      ranks[place] = ranks[place - 1];
    ranks[place] = rank;
  }
  Lists unknowns = self->graph.unknowns;
  for (int k = 0; k < length; k++)
    for (int i = unknowns.start[self->by_rank[ranks[k]]]; i < unknowns.start[self->by_rank[ranks[k]] + 1]; i++)
      *list++ = unknowns.items[i];
  return list;
}

/* Gives each front its blocks, and appends a front for each block that has no pivot. */
static void assign_blocks(FrontTree *tree, const Planner *self, MatrixSum sum, const int *front_of) {
  int n_blocks = self->graph.n_blocks;
  g_autofree int *owners = g_new(int, n_blocks + 1);
  g_autofree Block *all = g_new0(Block, n_blocks + 1);
  for (int t = 0, block = 0; t < sum.n_terms; t++)
    for (int index = 0; index < sum.terms[t]->n_blocks; index++)
      all[block++] = (Block){.term = t, .index = index};
  for (int block = 0; block < n_blocks; block++)
    if (self->first_rank[block] >= 0)
      owners[block] = front_of[self->first_rank[block]];
    else
      owners[block] = list_length(self->graph.members, block) ? tree->n_fronts++ : -1;
  g_auto(Lists) lists = lists_by_owner(tree->n_fronts, n_blocks, owners);
  tree->fronts = g_new(Front, tree->n_fronts + 1);
  tree->blocks = g_new(Block, n_blocks + 1);
  for (int f = 0; f < tree->n_fronts; f++)
    tree->fronts[f] = (Front){.n_blocks = list_length(lists, f), .blocks = tree->blocks + lists.start[f]};
  for (int k = 0; k < lists.start[tree->n_fronts]; k++)
    tree->blocks[k] = all[lists.items[k]];
}

static void assign_unknowns(FrontTree *tree, const Planner *self, MatrixSum sum, int n_with_pivots,
                            const int *front_of) {
  Lists members = self->graph.members;
  g_auto(Lists) pivots = lists_by_owner(n_with_pivots, self->n_eliminated, front_of);
  gsize room = 1;
  for (const Draft *draft = self->drafts; draft < self->drafts + self->n_eliminated; draft++)
    room += draft->is_merged ? 0 : draft->n_pivots + draft->n_border;
  for (int f = n_with_pivots; f < tree->n_fronts; f++)
    room += 2 * (gsize)sum.terms[tree->fronts[f].blocks->term]->block_size;
  int *list = tree->unknowns = g_new(int, room);
  Front *front = tree->fronts;
  for (int f = 0; f < n_with_pivots; f++, front++) {
    const Draft *draft = &self->drafts[pivots.items[pivots.start[f + 1] - 1]];
    front->unknowns = list;
    list = list_unknowns(self, pivots.items + pivots.start[f], list_length(pivots, f), list);
    list = list_unknowns(self, draft->border, draft->border_length, list);
    front->n_pivots = draft->n_pivots;
    front->size = draft->n_pivots + draft->n_border;
  }
  for (int block = 0; block < self->graph.n_blocks; block++)
    if (self->first_rank[block] < 0 && list_length(members, block)) {
      for (int k = members.start[block]; k < members.start[block + 1]; k++)
        members.items[k] = self->rank[members.items[k]];
      front->unknowns = list;
      list = list_unknowns(self, members.items + members.start[block], list_length(members, block), list);
      front->size = (int)(list - front->unknowns);
      front++;
    }
}

static void count_relatives(FrontTree *tree, const Planner *self, const int *front_of) {
  for (int rank = self->n_eliminated - 1; rank >= 0; rank--) {
    const Draft *draft = &self->drafts[rank];
    if (draft->is_merged || draft->parent < 0)
      continue;
    Front *parent = &tree->fronts[front_of[draft->parent]];
    parent->n_children++;
    tree->fronts[front_of[rank]].depth = parent->depth + 1;
  }
}

FrontTree front_tree_new(MatrixSum sum, CondensationDepth depth) {
  FrontTree tree = {.symmetry = sum_symmetry(sum), .n_unknowns = sum.terms[0]->n};
  g_auto(Planner) planner = planner_new(sum, depth);
  make_drafts(&planner);
  g_autofree int *front_of = number_fronts(&planner, &tree.n_fronts);
  int n_with_pivots = tree.n_fronts;
  assign_blocks(&tree, &planner, sum, front_of);
  assign_unknowns(&tree, &planner, sum, n_with_pivots, front_of);
  count_relatives(&tree, &planner, front_of);
  for (int f = 0; f < tree.n_fronts; f++)
    tree.largest_size = MAX(tree.largest_size, tree.fronts[f].size);
  return tree;
}

void front_tree_clear(FrontTree *tree) {
  g_free(tree->fronts);
  g_free(tree->unknowns);
  g_free(tree->blocks);
}
