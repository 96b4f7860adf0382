#include "base/kernel.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

double *lines_new(size_t n_doubles) {
  double *lines = aligned_alloc(LINE_BYTES, WHOLE_LINES(n_doubles + 1) * sizeof(double));
  if (!lines)
    g_error("there is not enough memory for %zu numbers", n_doubles);
  return lines;
}

double *lines_new0(size_t n_doubles) { return memset(lines_new(n_doubles), 0, n_doubles * sizeof(double)); }
