/* What a sweep's cases have come to: their errors, and the orders of convergence between them. */
#pragma once

#include "json.h"

/* What a swept key changes. Cases are comparable if they differ in no key that changes the problem. */
typedef enum { CHANGES_PROBLEM, CHANGES_METHOD, CHANGES_STEP, CHANGES_MESH } KeyRole;

typedef struct {
  JsonObject *planned, *summary; /* the summary is NULL until the case has ended */
  JsonObject *verdict;           /* NULL unless it has been verified */
  const char *status;
  char *reason;
  GPtrArray *rim; /* NULL unless it has one */
  int finest;     /* the case that it is measured against, or -1 */
  double error, order_time, order_space;
  gboolean side_by_side; /* it shared its machine with another case */
} Case;

typedef struct {
  JsonObject *plan;
  int n_keys, n_cases;
  KeyRole *roles;
  int *lengths, *strides; /* how many values each key takes, and how many cases pass before it changes */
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
static inline gboolean case_is_open(const Case *c) { return !c->summary || flag_in(c->summary, "resumable"); }
static inline gboolean case_is_complete(const Case *c) { return c->rim && g_str_equal(c->status, "completed"); }

/* Which of a key's values a case has. */
static inline int key_position(const Sweep *sweep, int key, int index) {
  g_assert(sweep->strides[key] > 0 && sweep->lengths[key] > 0);
  return index / sweep->strides[key] % sweep->lengths[key];
}
