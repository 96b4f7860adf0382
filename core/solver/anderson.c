#include "solver/anderson.h"

#include "solver/vector.h"

#include <string.h>

enum { MOST_REMEMBERED = 12 };
/* A difference of residuals is dropped if less than this fraction of it is independent of the newer ones. */
static const double LEAST_INDEPENDENCE = 1e-5;

struct Anderson {
  int n;
  const double *weights;
  GQueue history; /* the newest first; each entry is a weighted residual, followed by its image */
};

Anderson *anderson_new(int n, const double *weights) {
  return g_memdup2(&(Anderson){.n = n, .weights = weights}, sizeof(Anderson));
}

void anderson_free(Anderson *anderson) {
  g_queue_clear_full(&anderson->history, g_free);
  g_free(anderson);
}

/* Least squares by Gram and Schmidt. Each operation on a residual is also done to its image. */
void anderson_advance(Anderson *anderson, double *x, const double *image) {
  int n = anderson->n;
  double *newest = g_new0(double, 2 * (gsize)n);
  for (int i = 0; i < n; i++) {
    newest[i] = anderson->weights[i] * (image[i] - x[i]);
    newest[n + i] = image[i];
  }
  g_autofree double *best = g_memdup2(newest, 2 * (gsize)n * sizeof(double));
  g_autoptr(GPtrArray) basis = g_ptr_array_new_with_free_func(g_free);
  for (const GList *older = anderson->history.head; older; older = older->next) {
    g_autofree double *difference = vector_sum(2 * n, older->data, -1, older->prev ? older->prev->data : newest);
    double length = vector_norm(n, difference);
    for (guint k = 0; k < basis->len; k++)
      vector_add(2 * n, difference, -vector_dot(n, difference, basis->pdata[k]), basis->pdata[k]);
    if (!(vector_norm(n, difference) > LEAST_INDEPENDENCE * length))
      continue;
    vector_scale(2 * n, difference, 1 / vector_norm(n, difference));
    vector_add(2 * n, best, -vector_dot(n, best, difference), difference);
    g_ptr_array_add(basis, g_steal_pointer(&difference));
  }
  memcpy(x, best + n, n * sizeof(double));
  g_queue_push_head(&anderson->history, newest);
  if (anderson->history.length > MOST_REMEMBERED)
    g_free(g_queue_pop_tail(&anderson->history));
}
