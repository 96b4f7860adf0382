/* The layout of the linear system for fields that are solved together. Its unknowns are their changes. */
#pragma once

#include "model/model.h"

#include <heleshaw/solver.h>

typedef struct {
  const Equation *equation;
  int field, n_nodes;
  int first;                 /* its first unknown */
  gboolean has_node_terms;   /* a rim value, a port or a wall can act on single rim nodes */
  double *rates[N_SUPPORTS]; /* the sum of its sources at each place, by node; NULL if it has none there */
} Species;

/* How the equation of one species depends on another, or on itself, at one place. It has a block for each element. */
typedef struct {
  const Species *row, *column;
  Support support;
  int first_block;
  double *slopes; /* of the row's rates with respect to the column's field, by node; NULL if there are none */
} Link;

typedef struct {
  int n_species, n_links, n_unknowns;
  Species *species;
  Link *links;                    /* those of one row and place are together, with the row's own first */
  HsMatrix *matrices[N_SUPPORTS]; /* NULL for a place without links */
  HsSolver *solver;
} Group;

/* The group whose first field is `field`. It belongs to the workspace. */
Group *group_get(HsWorkspace *workspace, const Model *model, const HsMesh *mesh, int field);

/* The link of a species to itself, or NULL. */
const Link *group_own_link(const Group *group, const Species *species, Support support);
