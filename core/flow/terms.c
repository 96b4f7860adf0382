/* Gap drags join nodes that no cell joins, and they change as rims slide past one another. The solver is made anew
 * whenever they do. */
#include "flow/terms.h"

#include "element/support.h"
#include "flow/boundary.h"
#include "solver/workspace.h"

#include <string.h>

enum { MOST_NODES = 1 + HS_EDGE_NODES };

typedef struct {
  Terms terms;
  HsWorkspace *inner; /* holds the solver and the gaps' matrix */
  GArray *unknowns;   /* of that matrix's blocks */
  gboolean *current;  /* a restart point clears it, and the inner workspace must then forget too */
} Holder;

static void holder_clear(Holder *holder) {
  g_clear_pointer(&holder->inner, workspace_free);
  g_clear_pointer(&holder->unknowns, g_array_unref);
}

static void holder_free(gpointer holder) {
  holder_clear(holder);
  g_free(holder);
}

/* The gap's node, and then those of the edge that it faces; -1 for a wall. */
static int node_of(const HsMesh *mesh, const HsGap *gap, int a) {
  return a == 0 ? gap->node : gap->edge < 0 ? -1 : element_node(mesh, ON_RIM, gap->edge, a - 1);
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

/* Each side of a gap brings half of <beta closing(u), closing(v)>, and at a wall all of it. */
static void assemble_gaps(const HsSystem *system, const HsStep *step, HsMatrix *matrix) {
  const HsMesh *mesh = step->mesh;
  g_autofree HsVec2 *areas = g_new(HsVec2, mesh->rim.n_nodes);
  hs_rim_area_gradient(&mesh->rim, areas);
  hs_matrix_clear(matrix);
  for (guint d = 0; d < step->forcing->gap_drags->len; d++) {
    const HsGapDrag *drag = &g_array_index(step->forcing->gap_drags, HsGapDrag, d);
    double closing[2 * MOST_NODES] = {0}, block[2 * MOST_NODES][2 * MOST_NODES];
    for (int a = 0; a < (drag->gap.edge < 0 ? 1 : mesh->order + 2); a++) {
      HsVec2 first = system->directions ? system->directions[node_of(mesh, &drag->gap, a)] : hs_vec2(1, 0);
      HsVec2 part = hs_scale(a == 0 ? 1 : -drag->gap.basis[a - 1], drag->gap.direction);
      closing[2 * (gsize)a] = hs_dot(first, part);
      closing[2 * a + 1] = hs_cross(first, part);
    }
    double weight = drag->beta * hs_norm(areas[drag->gap.node]) / (drag->gap.edge < 0 ? 1 : 2);
    for (int i = 0; i < 2 * MOST_NODES; i++)
      for (int j = 0; j < 2 * MOST_NODES; j++)
        block[i][j] = weight * closing[i] * closing[j];
    hs_matrix_add(matrix, (int)d, &block[0][0], 2 * MOST_NODES);
  }
}

static gboolean are_equal(const GArray *a, const GArray *b) {
  return a->len == b->len && (a->len == 0 || memcmp(a->data, b->data, a->len * sizeof(int)) == 0);
}

const Terms *terms_get(const HsSystem *system, const HsStep *step, HsMatrix *first, const char *name) {
  Holder **slot = hs_workspace_cache(step->workspace, name, sizeof(Holder *));
  if (!*slot) {
    *slot = workspace_keep(step->workspace, g_new0(Holder, 1), holder_free);
    (*slot)->current = workspace_new_memory(step->workspace, sizeof(gboolean));
  }
  Holder *holder = *slot;
  Terms *terms = &holder->terms;
  const Boundary *boundary = boundary_assemble(system, step);
  int n_gaps = (int)step->forcing->gap_drags->len;
  g_autoptr(GArray) unknowns = list_unknowns(step);
  if (holder->inner && !*holder->current)
    workspace_forget(holder->inner);
  *holder->current = TRUE;
  if (!holder->inner || !are_equal(unknowns, holder->unknowns)) {
    holder_clear(holder);
    holder->inner = workspace_new(workspace_solvers(step->workspace));
    holder->unknowns = g_array_ref(unknowns);
    HsMatrix *gaps = n_gaps ? hs_matrix_new(holder->inner, HS_SYMMETRIC, system->n_unknowns, n_gaps,
                                            (int)unknowns->len / n_gaps, (const int *)unknowns->data)
                            : NULL;
    HsMatrix *const all[] = {first, system->cells, system->edges, boundary->nodes, boundary->edges, gaps};
    terms->count = 0;
    for (gsize k = 0; k < G_N_ELEMENTS(all); k++)
      if (all[k])
        terms->matrices[terms->count++] = all[k];
    terms->solver = hs_solver_new(holder->inner, terms->count, terms->matrices);
  }
  if (n_gaps)
    assemble_gaps(system, step, terms->matrices[terms->count - 1]);
  return terms;
}
