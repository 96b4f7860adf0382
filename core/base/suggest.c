#include "base/suggest.h"

#include <string.h>

/* Only this many characters of a name are compared. */
enum { LONGEST_NAME = 64 };
/* If one name contains the other, and both are longer than SHORT_NAME, their distance is at most SUBSTRING_DISTANCE. */
enum { SHORT_NAME = 3, SUBSTRING_DISTANCE = 2 };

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
  /* A candidate is near if it differs in at most half as many characters as the name has. */
  int least = (int)strnlen(name, LONGEST_NAME) / 2 + 1;
  g_autoptr(GString) all = g_string_new(NULL);
  for (guint i = 0; i < names->len; i++) {
    const char *candidate = names->pdata[i];
    int distance = edit_distance(name, candidate);
    if (strlen(name) > SHORT_NAME && strlen(candidate) > SHORT_NAME &&
        (strstr(candidate, name) || strstr(name, candidate)))
      distance = MIN(distance, SUBSTRING_DISTANCE);
    if (distance < least) {
      least = distance;
      nearest = candidate;
    }
    g_string_append_printf(all, "%s%s", i ? ", " : "", candidate);
  }
  return nearest ? g_strdup_printf("; did you mean '%s'? (known: %s)", nearest, all->str)
                 : g_strdup_printf(" (known: %s)", all->str);
}
