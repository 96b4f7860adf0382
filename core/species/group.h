/* A group is a set of species that are solved together, with the layout of their linear system. The unknowns are the
 * changes of the nodal values. */
#pragma once

#include "model/model.h"

#include <heleshaw/solver.h>

typedef struct {
  const Equation *equation;
  int field, n_nodes;
  int first;               /* its first unknown */
  gboolean has_node_terms; /* a rim value, a port or a wall can act on single rim nodes */
  /* By support and node, and NULL for a support without sources. A source that can be interpolated adds its values to
   * `rates`. Any other is integrated against the basis functions, and adds to `loads`. */
  double *rates[N_SUPPORTS], *loads[N_SUPPORTS];
} Species;

/* A link is the part of the matrix through which the equation of the species `row` depends on the species `column`,
 * which may be the same, on one support. It has a block for each element. */
typedef struct {
  const Species *row, *column;
  Support support;
  int first_block; /* the index of its first block in the support's matrix */
  double *slopes;  /* of the row's rates with respect to the column's field, by node; NULL if there are none */
  GArray *blocks; /* doubles: the same of its loads, as in LoadSlopes; empty unless such a source has been integrated */
} Link;

typedef struct {
  int n_species, n_links, n_unknowns;
  Species *species;
  Link *links;                    /* ordered by support and row; each row starts with its link to itself */
  HsMatrix *matrices[N_SUPPORTS]; /* NULL for a support without links */
  HsSolver *solver;
} Group;

/* The group whose first field is `field`. The workspace owns the group. */
Group *group_get(HsWorkspace *workspace, const Model *model, const HsMesh *mesh, int field);

/* The link of a species to itself, or NULL. */
const Link *group_own_link(const Group *group, const Species *species, Support support);
