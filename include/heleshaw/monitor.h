/* Monitors: plugins that observe a run and cannot change it. */
#pragma once

#include <heleshaw/plugin.h>

G_BEGIN_DECLS

/* One output frame. Later releases may append members. */
typedef struct {
  const HsState *state;
  int index; /* counted from 0; a resumed run goes on from its restart point, and may repeat some frames */
  gint64 step;
  int n_columns; /* the current row of series.csv, with NAN for an empty cell */
  const char *const *column_names;
  const double *column_values;
  const char *directory;   /* the run's folder, absolute */
  const gint *interrupted; /* turns non-zero when the user asks to stop: a monitor that waits must poll it */
  HsLog *log;
} HsFrame;

typedef struct {
  /* Required. After an error the core warns, and calls this monitor for no further frame. */
  gboolean (*frame)(gpointer self, const HsFrame *frame, GError **error);
  /* Optional. Called once, with the last frame, if the monitor was shown any. */
  gboolean (*finish)(gpointer self, const HsFrame *frame, GError **error);
} HsMonitorOps;

/* Lists `name`, a path inside the run's folder, as a file of this run, which --force may therefore remove.
 * Makes its parent folders, and returns its full path for the caller to free. */
char *hs_frame_claim_file(const HsFrame *frame, const char *name, GError **error);

G_END_DECLS
