#include "solver/graph.h"

#include <amd.h>
#include <string.h>

Lists lists_by_owner(int n_lists, int n, const int *owner) {
  Lists lists = {.start = g_new0(int, n_lists + 2), .items = g_new(int, n + 1)};
  for (int i = 0; i < n; i++)
    if (owner[i] >= 0)
      lists.start[owner[i] + 2]++;
  for (int list = 0; list < n_lists; list++)
    lists.start[list + 2] += lists.start[list + 1];
  for (int i = 0; i < n; i++)
    if (owner[i] >= 0)
      lists.items[lists.start[owner[i] + 1]++] = i;
  return lists;
}

void lists_clear(Lists *lists) {
  g_free(lists->start);
  g_free(lists->items);
}

static int *new_unset(gsize n) { return memset(g_new(int, n + 1), -1, (n + 1) * sizeof(int)); }

/* The unknowns of each block, whether rows or columns, each listed once. */
static Lists unknowns_of_blocks(MatrixSum sum, int *n_blocks) {
  gsize room = 1;
  for (int t = 0; t < sum.n_terms; t++) {
    *n_blocks += sum.terms[t]->n_blocks;
    room += 2 * (gsize)sum.terms[t]->n_blocks * sum.terms[t]->block_size;
  }
  Lists lists = {.start = g_new0(int, *n_blocks + 1), .items = g_new(int, room)};
  g_autofree int *last_block = new_unset(sum.terms[0]->n);
  for (int t = 0, block = 0, count = 0; t < sum.n_terms; t++) {
    const HsMatrix *term = sum.terms[t];
    for (int own = 0; own < term->n_blocks; own++) {
      const int *sides[] = {block_rows(term, own), block_columns(term, own)};
      for (int side = 0; side < (sides[0] == sides[1] ? 1 : 2); side++)
        for (const int *unknown = sides[side]; unknown < sides[side] + term->block_size; unknown++)
          if (*unknown >= 0 && last_block[*unknown] != block)
            last_block[lists.items[count++] = *unknown] = block;
      lists.start[++block] = count;
    }
  }
  return lists;
}

/* Each block splits every set of unknowns into those that it has and the rest. Returns each unknown's set, numbered in
 * the order of the unknowns. */
static int *find_supervariables(int n, int n_blocks, Lists of_blocks, const gboolean *is_marked, int *count) {
  gsize most_sets = of_blocks.start[n_blocks] + 2;
  int *set_of = g_new(int, n), n_sets = 2;
  g_autofree int *part_in_block = new_unset(most_sets), *number = new_unset(most_sets);
  for (int i = 0; i < n; i++)
    set_of[i] = is_marked && is_marked[i];
  for (int block = 0; block < n_blocks; block++)
    for (int k = of_blocks.start[block], first_new = n_sets; k < of_blocks.start[block + 1]; k++) {
      int *set = &set_of[of_blocks.items[k]];
      if (part_in_block[*set] < first_new)
        part_in_block[*set] = n_sets++;
      *set = part_in_block[*set];
    }
  for (int i = 0; i < n; i++) {
    if (number[set_of[i]] < 0)
      number[set_of[i]] = (*count)++;
    set_of[i] = number[set_of[i]];
  }
  return set_of;
}

Graph graph_new(MatrixSum sum, const gboolean *is_marked) {
  Graph graph = {0};
  int n = sum.terms[0]->n;
  Lists lists = graph.members = unknowns_of_blocks(sum, &graph.n_blocks);
  g_autofree int *set_of = find_supervariables(n, graph.n_blocks, lists, is_marked, &graph.n_supervariables);
  graph.unknowns = lists_by_owner(graph.n_supervariables, n, set_of);
  /* In each block's list, the first unknown of a supervariable now stands for all. */
  for (int block = 0, k = 0, count = 0; block < graph.n_blocks; block++) {
    for (; k < lists.start[block + 1]; k++)
      if (graph.unknowns.items[graph.unknowns.start[set_of[lists.items[k]]]] == lists.items[k])
        lists.items[count++] = set_of[lists.items[k]];
    lists.start[block + 1] = count;
  }
  return graph;
}

void graph_clear(Graph *graph) {
  lists_clear(&graph->unknowns);
  lists_clear(&graph->members);
}

/* For each supervariable, its neighbours of a lower number, rising. That is the triangle which AMD needs. */
static Lists lower_neighbours(const Graph *graph) {
  Lists members = graph->members;
  int n = graph->n_supervariables, n_places = members.start[graph->n_blocks];
  g_auto(Lists) places = lists_by_owner(n, n_places, members.items);
  g_autofree int *block_at = g_new(int, n_places + 1), *last_seen_by = new_unset(n);
  gsize room = 1, count = 0;
  for (int block = 0; block < graph->n_blocks; block++) {
    room += (gsize)list_length(members, block) * list_length(members, block) / 2;
    for (int k = members.start[block]; k < members.start[block + 1]; k++)
      block_at[k] = block;
  }
  g_autofree int *lower = g_new(int, room), *higher = g_new(int, room);
  for (int s = 0; s < n; s++)
    for (const int *place = places.items + places.start[s]; place < places.items + places.start[s + 1]; place++)
      for (int k = members.start[block_at[*place]]; k < members.start[block_at[*place] + 1]; k++)
        if (members.items[k] > s && last_seen_by[members.items[k]] != s) {
          last_seen_by[members.items[k]] = lower[count] = s;
          higher[count++] = members.items[k];
        }
  Lists neighbours = lists_by_owner(n, (int)count, higher);
  for (gsize k = 0; k < count; k++)
    neighbours.items[k] = lower[neighbours.items[k]];
  return neighbours;
}

int *graph_order_by_degree(const Graph *graph) {
  g_auto(Lists) neighbours = lower_neighbours(graph);
  int *order = g_new(int, graph->n_supervariables + 1);
  /* AMD can fail only for lack of memory, on which GLib aborts too. */
  if (amd_order(graph->n_supervariables, neighbours.start, neighbours.items, order, NULL, NULL) < AMD_OK)
    g_error("there is not enough memory to order %d unknowns", graph->n_supervariables);
  return order;
}
