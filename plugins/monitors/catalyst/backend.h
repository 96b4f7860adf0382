/* The interface of the monitor's two backends: the shim, which is linked against an installed ParaView, and Catalyst 2.
 * A "channel" is a named data set that a Catalyst script receives: "input" is the mesh, and "rim" is its boundary. */
#pragma once

#include <heleshaw/monitor.h>

G_BEGIN_DECLS

#define SHIM_FILE "shim.so"
#define NO_DISPLAY_ADVICE                                                                                              \
  "the script renders, but there is no X display with OpenGL; run it as: xvfb-run -a -s -noreset heleshaw run ..."

typedef struct {
  const char *folder; /* holds the shim, the child program and their Python modules */
  const char *script; /* or NULL */
  int active_field;
  gboolean live;
  const char *host;
  int port;
  const char *library; /* libcatalyst, for Catalyst 2 */
} PipelineOptions;

typedef struct Pipeline Pipeline;

typedef struct {
  /* Starts ParaView, if need be, for the run to which this frame belongs. */
  Pipeline *(*open)(const PipelineOptions *options, const HsFrame *frame, GError **error);
  /* Runs the script on the frame, claims the files that the script wrote, and offers the frame to a Live client. The
   * call waits while that client has the run paused, unless the run is interrupted. */
  gboolean (*execute)(Pipeline *pipeline, const HsFrame *frame, GError **error);
  gboolean (*finish)(Pipeline *pipeline, const HsFrame *frame, GError **error);
  void (*free)(Pipeline *pipeline);
} Backend;

/* Turns a message that ParaView has logged into a warning of the run, unless the message is of no concern to the user.
 * `place` identifies the message, usually by its file and line in ParaView's source. */
void backend_forward_message(HsLog *log, const char *place, const char *message);

/* Lists a file that the script wrote among those that --force removes. */
void backend_claim_file(const HsFrame *frame, const char *name);

/* An integer for each node, such as the number of its drop, which a channel carries beside the state's fields. */
typedef struct {
  const char *name;
  GArray *values; /* of int */
} IntegerField;

/* The IntegerFields of the channel "rim", or of "input". One is left out if the state has a field of the same name. */
GArray *backend_integer_fields(const HsState *state, gboolean of_rim);

G_END_DECLS
