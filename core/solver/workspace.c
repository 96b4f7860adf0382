#include "solver/workspace.h"

#include <string.h>

typedef struct {
  gpointer object;
  GDestroyNotify destroy;
  gsize reset_size; /* the bytes that a restart point zeroes */
} OwnedObject;

struct HsWorkspace {
  GArray *objects;
  GHashTable *named; /* from names to blocks, which are among the owned objects */
  const Solvers *solvers;
};

static void owned_object_clear(gpointer data) {
  const OwnedObject *owned = data;
  owned->destroy(owned->object);
}

HsWorkspace *workspace_new(const Solvers *solvers) {
  HsWorkspace *workspace = g_new(HsWorkspace, 1);
  workspace->objects = g_array_new(FALSE, FALSE, sizeof(OwnedObject));
  g_array_set_clear_func(workspace->objects, owned_object_clear);
  workspace->named = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
  workspace->solvers = solvers;
  return workspace;
}

void workspace_free(HsWorkspace *workspace) {
  g_array_unref(workspace->objects);
  g_hash_table_unref(workspace->named);
  g_free(workspace);
}

void workspace_forget(HsWorkspace *workspace) {
  for (guint i = 0; i < workspace->objects->len; i++) {
    const OwnedObject *owned = &g_array_index(workspace->objects, OwnedObject, i);
    if (owned->reset_size)
      memset(owned->object, 0, owned->reset_size);
  }
}

static gpointer take_ownership(HsWorkspace *workspace, OwnedObject owned) {
  g_array_append_val(workspace->objects, owned);
  return owned.object;
}

gpointer workspace_keep(HsWorkspace *workspace, gpointer object, GDestroyNotify destroy) {
  return take_ownership(workspace, (OwnedObject){object, destroy, 0});
}

gpointer workspace_new_memory(HsWorkspace *workspace, gsize size) {
  return take_ownership(workspace, (OwnedObject){g_malloc0(size), g_free, size});
}

const Solvers *workspace_solvers(const HsWorkspace *workspace) { return workspace->solvers; }

static gpointer named_block(HsWorkspace *workspace, const char *name, gsize size, gsize reset_size) {
  gpointer block = g_hash_table_lookup(workspace->named, name);
  if (!block) {
    block = take_ownership(workspace, (OwnedObject){g_malloc0(size), g_free, reset_size});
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
