/* What the monitor asks of either way to reach ParaView: the shim, which links an installed ParaView, and Catalyst 2.
 */
#pragma once

#include <heleshaw/monitor.h>

G_BEGIN_DECLS

#define SHIM_FILE "shim.so"
#define NO_DISPLAY_ADVICE                                                                                              \
  "the script renders, but there is no X display with OpenGL; run it as: xvfb-run -a -s -noreset heleshaw run ..."

typedef struct {
  const char *folder; /* holds the shim, the host program and their Python modules */
  const char *script; /* or NULL */
  int active_field;
  gboolean live;
  const char *host;
  int port;
  const char *library; /* libcatalyst, for Catalyst 2 */
} PipelineOptions;

typedef struct Pipeline Pipeline;

typedef struct {
  /* Starts ParaView, if need be, for the run that this frame is of. */
  Pipeline *(*open)(const PipelineOptions *options, const HsFrame *frame, GError **error);
  /* Runs the script on the frame, claims the files that it wrote, and offers the frame to a Live client. It waits while
   * that client has the run paused, unless the run is interrupted. */
  gboolean (*execute)(Pipeline *pipeline, const HsFrame *frame, GError **error);
  gboolean (*finish)(Pipeline *pipeline, const HsFrame *frame, GError **error);
  void (*free)(Pipeline *pipeline);
} Backend;

/* Makes a warning of what ParaView has logged at `place` in its source, unless that is of no concern to the user. */
void backend_pass_on_complaint(HsLog *log, const char *place, const char *complaint);

/* Lists a file that the script wrote among those that --force removes. */
void backend_claim_file(const HsFrame *frame, const char *name);

/* Whole numbers by node, which a channel carries beside the fields. */
typedef struct {
  const char *name;
  GArray *values; /* of int */
} Label;

/* The labels of the channel "rim", or of "input". A field of the same name takes a label's place. */
GArray *backend_labels(const HsState *state, gboolean of_rim);

G_END_DECLS
