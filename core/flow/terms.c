/* Gap drags (HsGapDrag) couple nodes that share no cell, and which nodes they couple changes as rims slide past one
 * another. The solver is rebuilt whenever that sparsity pattern changes. */
#include "flow/terms.h"

#include "element/support.h"
#include "flow/boundary.h"
#include "solver/workspace.h"

#include <string.h>

/* A gap drag couples one node to the nodes of the edge that it faces. */
enum { MOST_NODES = 1 + MAX_EDGE_NODES };

typedef struct {
  Terms terms;
  HsWorkspace *inner;    /* owns the solver and the matrix of the gap drags */
  GArray *unknowns;      /* of that matrix's blocks */
  gboolean *has_history; /* a restart point clears this flag, and `inner` must then be reset too */
} TermsCache;

static void cache_clear(TermsCache *cache) {
  g_clear_pointer(&cache->inner, workspace_free);
  g_clear_pointer(&cache->unknowns, g_array_unref);
}

static void cache_free(gpointer cache) {
  cache_clear(cache);
  g_free(cache);
}

/* Node 0 is the air gap's own node, and the others are those of the edge that it faces, or -1 if it faces a wall. */
static int node_of(const HsMesh *mesh, const HsGap *air_gap, int a) {
  return a == 0 ? air_gap->node : air_gap->edge < 0 ? -1 : element_node(mesh, ON_RIM, air_gap->edge, a - 1);
}

static GArray *list_unknowns(const HsStep *step) {
  const GArray *drags = step->forcing->gap_drags;
  GArray *unknowns = g_array_new(FALSE, FALSE, sizeof(int));
  for (guint d = 0; d < drags->len; d++)
    for (int a = 0; a < step->mesh->order + 2; a++) {
      int node = node_of(step->mesh, &g_array_index(drags, HsGapDrag, d).gap, a);
      g_array_append_vals(unknowns, (int[]){2 * node, 2 * node + 1}, 2);
    }
  return unknowns;
}

/* The basis functions of the edge across an air gap, at its nearest point. An HsGap has room for them only up to
 * order 2. */
static void facing_basis(const HsRim *rim, const HsGap *air_gap, double *basis) {
  if (is_high_order(rim->order))
    edge_nearest(rim, air_gap->edge, rim->x[air_gap->node], basis);
  else
    memcpy(basis, air_gap->basis, sizeof air_gap->basis);
}

/* The term is <beta closing(u), closing(v)>, where closing() is the speed at which the air gap closes. Each of two
 * facing rims contributes half of the term, and a rim that faces a wall contributes all of it. */
static void assemble_gap_drags(const HsSystem *system, const HsStep *step, HsMatrix *matrix) {
  const HsMesh *mesh = step->mesh;
  int size = 2 * (mesh->order + 2);
  g_autofree HsVec2 *areas = g_new(HsVec2, mesh->rim.n_nodes);
  hs_rim_area_gradient(&mesh->rim, areas);
  hs_matrix_clear(matrix);
  for (guint d = 0; d < step->forcing->gap_drags->len; d++) {
    const HsGapDrag *drag = &g_array_index(step->forcing->gap_drags, HsGapDrag, d);
    double closing[2 * MOST_NODES] = {0}, block[2 * MOST_NODES][2 * MOST_NODES], basis[MAX_EDGE_NODES] = {0};
    if (drag->gap.edge >= 0)
      facing_basis(&mesh->rim, &drag->gap, basis);
    for (int a = 0; a < (drag->gap.edge < 0 ? 1 : mesh->order + 2); a++) {
      HsVec2 first = system->directions ? system->directions[node_of(mesh, &drag->gap, a)] : hs_vec2(1, 0);
      HsVec2 part = hs_scale(a == 0 ? 1 : -basis[a - 1], drag->gap.direction);
      closing[2 * (gsize)a] = hs_dot(first, part);
      closing[2 * a + 1] = hs_cross(first, part);
    }
    double weight = drag->beta * hs_norm(areas[drag->gap.node]) / (drag->gap.edge < 0 ? 1 : 2);
    for (int i = 0; i < size; i++)
      for (int j = 0; j < size; j++)
        block[i][j] = weight * closing[i] * closing[j];
    hs_matrix_add(matrix, (int)d, &block[0][0], 2 * MOST_NODES);
  }
}

static gboolean are_equal(const GArray *a, const GArray *b) {
  return a->len == b->len && (a->len == 0 || memcmp(a->data, b->data, a->len * sizeof(int)) == 0);
}

const Terms *terms_get(const HsSystem *system, const HsStep *step, HsMatrix *first, const char *name) {
  TermsCache **slot = hs_workspace_cache(step->workspace, name, sizeof(TermsCache *));
  if (!*slot) {
    *slot = workspace_keep(step->workspace, g_new0(TermsCache, 1), cache_free);
    (*slot)->has_history = workspace_new_memory(step->workspace, sizeof(gboolean));
  }
  TermsCache *cache = *slot;
  Terms *terms = &cache->terms;
  const Boundary *boundary = boundary_assemble(system, step);
  int n_drags = (int)step->forcing->gap_drags->len;
  g_autoptr(GArray) unknowns = list_unknowns(step);
  if (cache->inner && !*cache->has_history)
    workspace_forget(cache->inner);
  *cache->has_history = TRUE;
  if (!cache->inner || !are_equal(unknowns, cache->unknowns)) {
    cache_clear(cache);
    cache->inner = workspace_new(workspace_solvers(step->workspace));
    cache->unknowns = g_array_ref(unknowns);
    HsMatrix *drag_matrix = n_drags ? hs_matrix_new(cache->inner, HS_SYMMETRIC, system->n_unknowns, n_drags,
                                                    (int)unknowns->len / n_drags, (const int *)unknowns->data)
                                    : NULL;
    HsMatrix *const all[] = {first, system->cells, system->edges, boundary->nodes, boundary->edges, drag_matrix};
    terms->count = 0;
    for (gsize k = 0; k < G_N_ELEMENTS(all); k++)
      if (all[k])
        terms->matrices[terms->count++] = all[k];
    terms->solver = hs_solver_new(cache->inner, terms->count, terms->matrices);
  }
  if (n_drags)
    assemble_gap_drags(system, step, terms->matrices[terms->count - 1]);
  return terms;
}
