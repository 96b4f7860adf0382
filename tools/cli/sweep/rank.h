/* The rank of this process among those that srun or mpirun started together. */
#pragma once

#include <glib.h>

typedef struct {
  int index, count;
} Rank;

/* Rank 0 of 1 if no launcher started it. */
Rank launcher_rank(void);

/* Whether a launcher has started this process beside others. */
static inline gboolean is_under_launcher(void) { return launcher_rank().count > 1; }
