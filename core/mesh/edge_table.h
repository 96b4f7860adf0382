/* A hash table from directed edges, given by their two vertices, to numbers. */
#pragma once

#include <glib.h>

GHashTable *edge_table_new(void);

void edge_table_set(GHashTable *table, int from, int to, int number);

/* Returns -1 for an edge that is not there. */
int edge_table_get(GHashTable *table, int from, int to);
