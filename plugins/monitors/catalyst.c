/* ParaView Catalyst in the run's own process. This file links nothing of ParaView: the first frame opens the shim in
 * catalyst/, which does. */
#include "catalyst/process.h"
#include "catalyst/shim.h"
#include "catalyst/watchdog.h"

#include <dlfcn.h>
#include <gmodule.h>

#define HOW_TO_INSTALL                                                                                                 \
  "install ParaView (on Debian: g++ paraview-dev python3-paraview python3-dev libx11-dev) and build again with "       \
  "-Dcatalyst=enabled; tools/run does both"

typedef struct {
  const char *script, *field, *host;
  gboolean live;
  int port;
  int field_index;
  char *folder; /* of the shim */
  const Shim *shim;
  Pipeline *pipeline;
} Catalyst;

static char *shim_folder(void) {
  static const char anchor;
  Dl_info library;
  g_autofree char *folder = g_path_get_dirname(dladdr(&anchor, &library) ? library.dli_fname : ".");
  g_autofree char *absolute = g_canonicalize_filename(folder, NULL);
  return g_build_filename(absolute, "catalyst", NULL);
}

static const char COMPILE[] = "import sys\n"
                              "try:\n"
                              "    compile(open(sys.argv[1], 'rb').read(), sys.argv[1], 'exec')\n"
                              "except SyntaxError as e:\n"
                              "    sys.exit(f'line {e.lineno}: {e.msg}' if e.lineno else e.msg)\n"
                              "except Exception as e:\n"
                              "    sys.exit(str(e))\n";

/* A bare interpreter in a child answers in milliseconds, where ParaView's takes over a second to start. */
static gboolean check_syntax(const char *script, HsSetup *setup, GError **error) {
  const char *command[] = {PYTHON_PROGRAM, "-ISB", "-Xutf8", "-Wignore", "-c", COMPILE, script, NULL};
  g_autofree char *complaint = NULL;
  g_autoptr(GError) cause = NULL;
  int status = 0;
  if (!g_spawn_sync(NULL, (char **)command, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, &complaint, &status, &cause))
    return hs_setup_fail(setup, "script", error, "cannot check the script: %s; " HOW_TO_INSTALL, cause->message);
  return status == 0 ||
         hs_setup_fail(setup, "script", error, "%s is not valid Python: %s", script, g_strstrip(complaint));
}

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Catalyst *self = data;
  self->folder = shim_folder();
  g_autofree char *shim = g_build_filename(self->folder, SHIM_FILE, NULL);
  if (!g_file_test(shim, G_FILE_TEST_EXISTS))
    return hs_setup_fail(setup, NULL, error,
                         "this heleshaw was built without ParaView, which the monitor 'catalyst' needs: " HOW_TO_INSTALL
                         ". The monitor 'picture' draws frames without it");
  if (!self->script && !self->live)
    return hs_setup_fail(setup, NULL, error, "the monitor 'catalyst' needs a 'script', or 'live: true', or both");
  if (!g_regex_match_simple("^[A-Za-z0-9_.-]+$", self->host, G_REGEX_DOLLAR_ENDONLY, 0))
    return hs_setup_fail(setup, "host", error,
                         "'%.60s' is not a host name or an IPv4 address; the port goes under 'port'", self->host);
  self->field_index = hs_setup_find_field(setup, "field", self->field, error);
  return self->field_index >= 0 && (!self->script || check_syntax(self->script, setup, error));
}

static gboolean open_pipeline(Catalyst *self, const HsFrame *frame, GError **error) {
  /* ParaView puts in handlers of its own as it starts. A signal that comes meanwhile must wait for ours. */
  g_autoptr(Process) process = process_borrow(frame->directory, TRUE, error);
  if (!process)
    return FALSE;
  g_autofree char *path = g_build_filename(self->folder, SHIM_FILE, NULL);
  GModule *module = g_module_open(path, G_MODULE_BIND_LAZY | G_MODULE_BIND_LOCAL);
  if (!module || !g_module_symbol(module, "hs_catalyst_shim", (gpointer *)&self->shim))
    return hs_fail(error, HS_ERROR_FAILED, "cannot load ParaView: %s; " HOW_TO_INSTALL, g_module_error());
  /* Neither ParaView, Python nor MPI can start a second time. */
  g_module_make_resident(module);
  PipelineOptions options = {self->folder, self->script, self->field_index, self->live, self->host, self->port};
  self->pipeline = self->shim->open(&options, error);
  return self->pipeline != NULL;
}

static gboolean execute(Catalyst *self, const HsFrame *frame, GError **error) {
  g_autoptr(Process) process = process_borrow(frame->directory, FALSE, error);
  if (!process || !self->shim->execute(self->pipeline, frame, error))
    return FALSE;
  int port = self->shim->live_port(self->pipeline);
  if (port == 0 || g_atomic_int_get(frame->interrupted))
    return TRUE;
  Watchdog *watchdog = watchdog_start(port, frame->interrupted);
  gboolean shared = self->shim->share(self->pipeline, frame, error);
  watchdog_stop(watchdog);
  return shared;
}

static gboolean show_frame(gpointer data, const HsFrame *frame, GError **error) {
  Catalyst *self = data;
  /* The user is waiting for the run to end, and Ctrl-C has ended xvfb-run's display too. */
  if (g_atomic_int_get(frame->interrupted))
    return TRUE;
  return (self->pipeline || open_pipeline(self, frame, error)) && execute(self, frame, error);
}

static gboolean finish(gpointer data, const HsFrame *frame, GError **error) {
  Catalyst *self = data;
  if (!self->pipeline)
    return TRUE;
  g_autoptr(Process) process = process_borrow(frame->directory, FALSE, error);
  return process && self->shim->finish(self->pipeline, frame, error);
}

static void clear(gpointer data) {
  Catalyst *self = data;
  if (self->pipeline)
    self->shim->free(self->pipeline);
  g_free(self->folder);
}

static const HsParam parameters[] = {
    HS_PARAM(Catalyst, script, FILE, "a Catalyst script, with its sources named input (the mesh) or rim"),
    HS_PARAM(Catalyst, field, TEXT, "the mesh's active scalars, which the ready script draws", .fallback = "pressure"),
    HS_PARAM(Catalyst, live, BOOLEAN, "offer every frame to a ParaView that is listening", .fallback = "false"),
    HS_PARAM(Catalyst, host, TEXT, "where that ParaView runs", .fallback = "localhost"),
    HS_PARAM(Catalyst, port, INTEGER, "the port on which it listens", .fallback = "22222", .range = "[1, 65535]"),
    {0},
};

static const HsMonitorOps operations = {.frame = show_frame, .finish = finish};

HS_PLUGIN(HS_MONITOR, "catalyst", operations, .summary = "ParaView in the run: Catalyst scripts and a live view",
          .size = sizeof(Catalyst), .parameters = parameters, .init = init, .clear = clear);
