/* The results of a sweep's cases: their errors, and the observed orders of convergence. */
#pragma once

#include "json.h"

/* What a swept key changes. Cases are comparable if they differ in no key that changes the problem. */
typedef enum { CHANGES_PROBLEM, CHANGES_METHOD, CHANGES_STEP, CHANGES_MESH } KeyRole;

typedef struct {
  JsonObject *planned, *summary; /* the summary is NULL until the case has ended */
  JsonObject *convergence;       /* NULL unless it was run with --converge */
  JsonObject *verification;      /* NULL unless the case has been verified */
  const char *status;
  char *reason;
  GPtrArray *rim; /* the final rim, or NULL */
  int finest;     /* the case against which the error is measured, or -1 */
  double error, order_time, order_space;
  gboolean ran_concurrently; /* another case ran on the same machine at the same time */
} Case;

typedef struct {
  JsonObject *plan;
  int n_keys, n_cases;
  KeyRole *roles;
  int *lengths,
      *strides; /* by key: its number of values, and the difference in index between cases with successive values */
  Case *cases;
  GPtrArray *reference; /* or NULL */
} Sweep;

Sweep *sweep_gather(const char *directory, GError **error);
void sweep_free(Sweep *sweep);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Sweep, sweep_free)

static inline const char *sweep_key(const Sweep *sweep, int key) {
  return text_in(object_at(sweep->plan, "axes", key), "key");
}
static inline const char *case_value(const Case *c, int key) { return text_at(c->planned, "values", key); }
static inline gboolean case_is_unfinished(const Case *c) { return !c->summary || flag_in(c->summary, "resumable"); }
static inline gboolean case_is_complete(const Case *c) { return c->rim && g_str_equal(c->status, "completed"); }

/* The position of a case's value in the list of a key's values. */
static inline int key_position(const Sweep *sweep, int key, int index) {
  g_assert(sweep->strides[key] > 0 && sweep->lengths[key] > 0);
  return index / sweep->strides[key] % sweep->lengths[key];
}
