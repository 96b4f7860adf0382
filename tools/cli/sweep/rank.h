/* The rank of this process among those that srun or mpirun started together. */
#pragma once

typedef struct {
  int index, count;
} Rank;

/* Rank 0 of 1 if no launcher started it. */
Rank launcher_rank(void);
