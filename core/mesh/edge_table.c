#include "mesh/edge_table.h"

G_STATIC_ASSERT(sizeof(gpointer) == 8);

static guint edge_hash(gconstpointer key) { return (guint)((GPOINTER_TO_SIZE(key) * 0x9e3779b97f4a7c15ULL) >> 32); }

static gpointer edge_key(int from, int to) { return GSIZE_TO_POINTER(((gsize)from << 32) + (gsize)to + 1); }

GHashTable *edge_table_new(void) { return g_hash_table_new(edge_hash, NULL); }

void edge_table_set(GHashTable *table, int from, int to, int number) {
  g_hash_table_insert(table, edge_key(from, to), GINT_TO_POINTER(number + 1));
}

int edge_table_get(GHashTable *table, int from, int to) {
  return GPOINTER_TO_INT(g_hash_table_lookup(table, edge_key(from, to))) - 1;
}
