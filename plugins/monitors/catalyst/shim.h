/* What the plugin asks of the shim, the one library that links ParaView. */
#pragma once

#include <heleshaw/monitor.h>

G_BEGIN_DECLS

#define SHIM_FILE "shim.so"

typedef struct {
  const char *folder; /* holds the shim and its Python modules */
  const char *script; /* or NULL */
  int active_field;
  gboolean live;
  const char *host;
  int port;
} PipelineOptions;

typedef struct Pipeline Pipeline;

typedef struct {
  /* The first call starts ParaView. */
  Pipeline *(*open)(const PipelineOptions *options, GError **error);
  /* Takes in the frame, runs the script on it, and claims the files that it wrote. */
  gboolean (*execute)(Pipeline *pipeline, const HsFrame *frame, GError **error);
  /* The port of the Live client that the study or the script asks for, or 0. */
  int (*live_port)(const Pipeline *pipeline);
  /* Offers that frame to the Live client, and waits while the client has the run paused. */
  gboolean (*share)(Pipeline *pipeline, const HsFrame *frame, GError **error);
  gboolean (*finish)(Pipeline *pipeline, const HsFrame *frame, GError **error);
  void (*free)(Pipeline *pipeline);
} Shim;

G_END_DECLS
