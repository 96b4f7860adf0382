/* The verdict of a verification: the errors of a run, measured against its finer run, and until when it can be
 * trusted. */
#pragma once

#include "verify/ending.h"

/* For each frame of the run: its time, the rim's error, and the error of each declared field. */
typedef struct {
  const GArray *fields;            /* Declaration */
  double radius;                   /* against which the rim's error is measured */
  double accuracy, field_accuracy; /* that the study asked for, or NAN */
  double refinement;
  int n_frames, n_columns;
  double *values; /* row by row; the errors are NAN where the finer run has no such frame */
} Differences;

enum { TIME_COLUMN, RIM_COLUMN, FIRST_FIELD_COLUMN };

static inline double *differences_row(const Differences *differences, int frame) {
  return differences->values + (gsize)frame * differences->n_columns;
}

/* The texts of verification.csv and verification.json. The caller frees them. */
char *verdict_table(const Differences *differences);
char *verdict_summary(const Differences *differences, const Ending *first, const Ending *finer);
