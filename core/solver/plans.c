#include "solver/plans.h"

/* Enough for the systems of a usual study, and for one whose blocks change in each substep of a crossing. */
enum { MOST_PLANS = 16 };

/* A plan is counted by reference. */
typedef struct {
  FrontTree tree;
  GBytes *pattern; /* all that the tree depends on */
} Plan;

struct Plans {
  GMutex lock;
  GQueue recent; /* of plans, from the one that was used last */
};

Plans *plans_new(void) {
  Plans *plans = g_new0(Plans, 1);
  g_mutex_init(&plans->lock);
  return plans;
}

static void plan_clear(gpointer data) {
  Plan *plan = data;
  front_tree_clear(&plan->tree);
  g_bytes_unref(plan->pattern);
}

static void plan_release(gpointer plan) { g_atomic_rc_box_release_full(plan, plan_clear); }

void plans_release(const FrontTree *tree) { plan_release((gpointer)tree); }

void plans_free(Plans *plans) {
  g_queue_clear_full(&plans->recent, plan_release);
  g_mutex_clear(&plans->lock);
  g_free(plans);
}

static void append_ints(GString *bytes, gsize n, const int *values) {
  if (n > 0)
    g_string_append_len(bytes, (const char *)values, (gssize)(n * sizeof(int)));
}

static GBytes *pattern_of(MatrixSum sum, CondensationDepth depth) {
  GString *bytes = g_string_new(NULL);
  for (int t = 0; t < sum.n_terms; t++) {
    const HsMatrix *term = sum.terms[t];
    gsize n_rows = (gsize)term->n_blocks * term->block_size, n_columns = term->columns == term->rows ? 0 : n_rows;
    gsize n_marks = term->is_inside && depth == CONDENSE_CELLS ? term->n : 0;
    const int heading[] = {depth,         term->symmetry, term->n, term->n_blocks, term->block_size,
                           n_columns > 0, n_marks > 0};
    append_ints(bytes, G_N_ELEMENTS(heading), heading);
    append_ints(bytes, n_rows, term->rows);
    append_ints(bytes, n_columns, term->columns);
    append_ints(bytes, n_marks, term->is_inside);
  }
  return g_string_free_to_bytes(bytes);
}

static Plan *find_recent(Plans *plans, GBytes *pattern) {
  g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&plans->lock);
  for (GList *link = plans->recent.head; link; link = link->next)
    if (g_bytes_equal(((const Plan *)link->data)->pattern, pattern)) {
      g_queue_unlink(&plans->recent, link);
      g_queue_push_head_link(&plans->recent, link);
      return g_atomic_rc_box_acquire(link->data);
    }
  return NULL;
}

static void remember(Plans *plans, Plan *plan) {
  g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&plans->lock);
  g_queue_push_head(&plans->recent, g_atomic_rc_box_acquire(plan));
  if (plans->recent.length > MOST_PLANS)
    plan_release(g_queue_pop_tail(&plans->recent));
}

const FrontTree *plans_acquire(Plans *plans, MatrixSum sum, CondensationDepth depth) {
  g_autoptr(GBytes) pattern = pattern_of(sum, depth);
  Plan *plan = find_recent(plans, pattern);
  if (!plan) {
    plan = g_atomic_rc_box_new(Plan);
    *plan = (Plan){.tree = front_tree_new(sum, depth), .pattern = g_steal_pointer(&pattern)};
    remember(plans, plan);
  }
  return &plan->tree;
}
