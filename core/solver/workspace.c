#include "solver/workspace.h"

#include <string.h>

typedef struct {
  gpointer object;
  GDestroyNotify destroy;
  gsize forgotten; /* the bytes that a restart point zeroes */
} Holding;

struct HsWorkspace {
  GArray *holdings;
  GHashTable *named;
  const Solvers *solvers;
};

static void holding_clear(gpointer data) {
  const Holding *holding = data;
  holding->destroy(holding->object);
}

HsWorkspace *workspace_new(const Solvers *solvers) {
  HsWorkspace *workspace = g_new(HsWorkspace, 1);
  workspace->holdings = g_array_new(FALSE, FALSE, sizeof(Holding));
  g_array_set_clear_func(workspace->holdings, holding_clear);
  workspace->named = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
  workspace->solvers = solvers;
  return workspace;
}

void workspace_free(HsWorkspace *workspace) {
  g_array_unref(workspace->holdings);
  g_hash_table_unref(workspace->named);
  g_free(workspace);
}

void workspace_forget(HsWorkspace *workspace) {
  for (guint i = 0; i < workspace->holdings->len; i++) {
    const Holding *holding = &g_array_index(workspace->holdings, Holding, i);
    if (holding->forgotten)
      memset(holding->object, 0, holding->forgotten);
  }
}

static gpointer hold(HsWorkspace *workspace, Holding holding) {
  g_array_append_val(workspace->holdings, holding);
  return holding.object;
}

gpointer workspace_keep(HsWorkspace *workspace, gpointer object, GDestroyNotify destroy) {
  return hold(workspace, (Holding){object, destroy, 0});
}

gpointer workspace_new_memory(HsWorkspace *workspace, gsize size) {
  return hold(workspace, (Holding){g_malloc0(size), g_free, size});
}

const Solvers *workspace_solvers(const HsWorkspace *workspace) { return workspace->solvers; }

static gpointer named_block(HsWorkspace *workspace, const char *name, gsize size, gsize forgotten) {
  gpointer block = g_hash_table_lookup(workspace->named, name);
  if (!block) {
    block = hold(workspace, (Holding){g_malloc0(size), g_free, forgotten});
    g_hash_table_insert(workspace->named, g_strdup(name), block);
  }
  return block;
}

gpointer hs_workspace_cache(HsWorkspace *workspace, const char *name, gsize size) {
  return named_block(workspace, name, size, 0);
}

gpointer hs_workspace_memory(HsWorkspace *workspace, const char *name, gsize size) {
  return named_block(workspace, name, size, size);
}

void solver_counts_archive(SolverCounts *counts, Archive *archive) {
  archive_integer(archive, "solver.analyses", &counts->analyses, REQUIRED_KEY);
  archive_integer(archive, "solver.factorizations", &counts->factorizations, REQUIRED_KEY);
  archive_integer(archive, "solver.solves", &counts->solves, REQUIRED_KEY);
}
