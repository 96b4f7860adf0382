/* What the differences between a run and its finer run come to. */
#pragma once

#include "study/study.h"

#include <json-glib/json-glib.h>

/* How one of the two runs ended. */
typedef struct {
  char *status, *reason;
  char *event; /* what stopped it, or "" */
  double time;
  char *warning;        /* its first, or NULL */
  GPtrArray *changes;   /* of topology, as HsEvents */
  JsonObject *analysis; /* from its summary, or NULL */
} Ending;

/* For each frame of the run: its time, the rim's error, and the error of each declared field. */
typedef struct {
  const HsStudy *study;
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

void add_sentence(JsonArray *list, const char *format, ...) G_GNUC_PRINTF(2, 3);
