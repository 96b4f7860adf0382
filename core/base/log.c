#include "base/log.h"

#include <string.h>

GQuark hs_error_quark(void) { return g_quark_from_static_string("heleshaw-error"); }

gboolean hs_fail(GError **error, HsErrorCode code, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  g_propagate_error(error, g_error_new_valist(HS_ERROR, (int)code, format, arguments));
  va_end(arguments);
  return FALSE;
}

HsLog *log_new(void) {
  HsLog *log = g_new0(HsLog, 1);
  log->topics = g_ptr_array_new_with_free_func(g_free);
  log->messages = g_ptr_array_new_with_free_func(g_free);
  return log;
}

void log_free(HsLog *log) {
  g_ptr_array_unref(log->topics);
  g_ptr_array_unref(log->messages);
  g_free(log);
}

void hs_warn(HsLog *log, const char *topic, const char *format, ...) {
  if (g_ptr_array_find_with_equal_func(log->topics, topic, g_str_equal, NULL))
    return;
  va_list arguments;
  va_start(arguments, format);
  g_ptr_array_add(log->topics, g_strdup(topic));
  g_ptr_array_add(log->messages, g_strdup_vprintf(format, arguments));
  va_end(arguments);
}

void log_add_all(HsLog *log, const HsLog *other) {
  for (guint i = 0; i < other->topics->len; i++)
    hs_warn(log, other->topics->pdata[i], "%s", (const char *)other->messages->pdata[i]);
}

void log_truncate(HsLog *log, guint n) {
  g_ptr_array_set_size(log->topics, (int)n);
  g_ptr_array_set_size(log->messages, (int)n);
}

enum { LONGEST_NAME = 64 };

/* Insertions, deletions, substitutions and swaps of neighbours each count one. */
static int edit_distance(const char *a, const char *b) {
  int m = (int)strnlen(a, LONGEST_NAME), n = (int)strnlen(b, LONGEST_NAME);
  int cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
  for (int i = 0; i <= m; i++)
    for (int j = 0; j <= n; j++) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      int substitute = cost[i - 1][j - 1] + (g_ascii_tolower(a[i - 1]) != g_ascii_tolower(b[j - 1]));
      cost[i][j] = MIN(substitute, 1 + MIN(cost[i - 1][j], cost[i][j - 1]));
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        cost[i][j] = MIN(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  return cost[m][n];
}

char *suggest_name(const char *name, const GPtrArray *names) {
  if (names->len == 0)
    return g_strdup("; there are none");
  const char *nearest = NULL;
  int least = (int)strnlen(name, LONGEST_NAME) / 2 + 1;
  g_autoptr(GString) all = g_string_new(NULL);
  for (guint i = 0; i < names->len; i++) {
    const char *candidate = names->pdata[i];
    int distance = edit_distance(name, candidate);
    if (strlen(name) > 3 && strlen(candidate) > 3 && (strstr(candidate, name) || strstr(name, candidate)))
      distance = MIN(distance, 2);
    if (distance < least) {
      least = distance;
      nearest = candidate;
    }
    g_string_append_printf(all, "%s%s", i ? ", " : "", candidate);
  }
  return nearest ? g_strdup_printf("; did you mean '%s'? (known: %s)", nearest, all->str)
                 : g_strdup_printf(" (known: %s)", all->str);
}
