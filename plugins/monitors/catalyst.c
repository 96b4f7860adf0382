/* The monitor for ParaView Catalyst. This file links nothing of ParaView. It chooses one of two backends, which is
 * opened at the first frame:
 *
 *   - Catalyst 2, if the study or the environment names a "download", that is, an unpacked binary release of ParaView
 *   - otherwise the "shim", a library in catalyst/ that is linked against an installed ParaView
 */
#include "catalyst/catalyst2.h"
#include "catalyst/download.h"
#include "catalyst/process.h"

#include <dlfcn.h>
#include <gmodule.h>
#include <string.h>

#define HOW_TO_INSTALL                                                                                                 \
  "install ParaView (on Debian: g++ paraview-dev python3-paraview python3-dev libx11-dev) and build again with "       \
  "-Dcatalyst=enabled; tools/run does both"

typedef struct {
  const char *script, *field, *host, *paraview;
  gboolean live;
  int port;
  int field_index;
  char *folder;  /* that holds the backends' files */
  char *library; /* libcatalyst, or NULL for the shim */
  const Backend *backend;
  Pipeline *pipeline;
} Catalyst;

static char *backends_folder(void) {
  static const char anchor;
  Dl_info library;
  g_autofree char *folder = g_path_get_dirname(dladdr(&anchor, &library) ? library.dli_fname : ".");
  g_autofree char *absolute = g_canonicalize_filename(folder, NULL);
  return g_build_filename(absolute, "catalyst", NULL);
}

/* A Python program that compiles the script which its argument names. It checks nothing under a Python older than 3.9,
 * which could refuse syntax that is valid in ParaView's Python. */
static const char SYNTAX_CHECK[] = "import sys\n"
                                   "if sys.version_info < (3, 9):\n"
                                   "    sys.exit()\n"
                                   "try:\n"
                                   "    compile(open(sys.argv[1], 'rb').read(), sys.argv[1], 'exec')\n"
                                   "except SyntaxError as e:\n"
                                   "    sys.exit(f'line {e.lineno}: {e.msg}' if e.lineno else e.msg)\n"
                                   "except Exception as e:\n"
                                   "    sys.exit(str(e))\n";

/* Uses the system's Python in a child process, which starts in milliseconds, whereas ParaView's takes over a second. If
 * the system has no Python, syntax errors are reported at the first frame instead. */
static gboolean check_syntax(const char *script, HsSetup *setup, GError **error) {
  const char *command[] = {PYTHON_PROGRAM, "-ISB", "-Xutf8", "-Wignore", "-c", SYNTAX_CHECK, script, NULL};
  g_autofree char *message = NULL;
  int status = 0;
  return !g_spawn_sync(NULL, (char **)command, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, &message, &status, NULL) ||
         status == 0 ||
         hs_setup_fail(setup, "script", error, "%s is not valid Python: %s", script, g_strstrip(message));
}

static gboolean find_named_download(Catalyst *self, HsSetup *setup, GError **error) {
  g_autofree char *folder = g_str_has_prefix(self->paraview, "~/")
                                ? g_build_filename(g_get_home_dir(), self->paraview + strlen("~/"), NULL)
                                : g_strdup(self->paraview);
  if (!g_path_is_absolute(folder))
    return hs_setup_fail(setup, "paraview", error, "the folder of ParaView must start with / or ~/");
  return (self->library = download_find_in(folder)) ||
         hs_setup_fail(setup, "paraview", error,
                       "%s has no lib/" CATALYST_LIBRARY "; name the unpacked folder of a ParaView download that has "
                       "Catalyst, as the MPI builds for Linux do",
                       folder);
}

static gboolean find_paraview(Catalyst *self, HsSetup *setup, GError **error) {
  if (self->paraview)
    return find_named_download(self, setup, error);
  g_autofree char *shim = g_build_filename(self->folder, SHIM_FILE, NULL);
  return (self->library = download_find_by_environment()) || g_file_test(shim, G_FILE_TEST_EXISTS) ||
         hs_setup_fail(
             setup, NULL, error,
             "this heleshaw was built without ParaView, and CATALYST_IMPLEMENTATION_PATHS leads to none. Give "
             "the monitor 'catalyst' the folder of a ParaView download as 'paraview', or " HOW_TO_INSTALL
             ". The monitor 'picture' draws frames without it");
}

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Catalyst *self = data;
  self->folder = backends_folder();
  if (!find_paraview(self, setup, error))
    return FALSE;
  if (!self->script && !self->live)
    return hs_setup_fail(setup, NULL, error, "the monitor 'catalyst' needs a 'script', or 'live: true', or both");
  if (!g_regex_match_simple("^[A-Za-z0-9_.-]+$", self->host, G_REGEX_DOLLAR_ENDONLY, 0))
    return hs_setup_fail(setup, "host", error,
                         "'%.60s' is not a host name or an IPv4 address; the port goes under 'port'", self->host);
  self->field_index = hs_setup_find_field(setup, "field", self->field, error);
  return self->field_index >= 0 && (!self->script || check_syntax(self->script, setup, error));
}

static Pipeline *open_shim(Catalyst *self, const PipelineOptions *options, const HsFrame *frame, GError **error) {
  /* ParaView installs its own signal handlers as it starts, so signals are blocked until the run's handlers are
   * restored. */
  g_autoptr(ProcessState) process = process_save_and_enter(frame->directory, TRUE, error);
  if (!process)
    return NULL;
  g_autofree char *path = g_build_filename(self->folder, SHIM_FILE, NULL);
  GModule *module = g_module_open(path, G_MODULE_BIND_LAZY | G_MODULE_BIND_LOCAL);
  if (!module || !g_module_symbol(module, "hs_catalyst_shim", (gpointer *)&self->backend)) {
    hs_fail(error, HS_ERROR_FAILED, "cannot load ParaView: %s; " HOW_TO_INSTALL, g_module_error());
    return NULL;
  }
  /* Neither ParaView, Python nor MPI can start a second time. */
  g_module_make_resident(module);
  return self->backend->open(options, frame, error);
}

static gboolean open_pipeline(Catalyst *self, const HsFrame *frame, GError **error) {
  const PipelineOptions options = {.folder = self->folder,
                                   .script = self->script,
                                   .active_field = self->field_index,
                                   .live = self->live,
                                   .host = self->host,
                                   .port = self->port,
                                   .library = self->library};
  if (self->library) {
    self->backend = &CATALYST_2;
    self->pipeline = CATALYST_2.open(&options, frame, error);
  } else
    self->pipeline = open_shim(self, &options, frame, error);
  return self->pipeline != NULL;
}

static gboolean show_frame(gpointer data, const HsFrame *frame, GError **error) {
  Catalyst *self = data;
  /* Frames are skipped after an interrupt: the user is waiting for the run to end, and Ctrl-C has also closed any
   * display that xvfb-run provided. */
  if (g_atomic_int_get(frame->interrupted))
    return TRUE;
  return (self->pipeline || open_pipeline(self, frame, error)) && self->backend->execute(self->pipeline, frame, error);
}

static gboolean finish(gpointer data, const HsFrame *frame, GError **error) {
  Catalyst *self = data;
  return !self->pipeline || self->backend->finish(self->pipeline, frame, error);
}

static void clear(gpointer data) {
  Catalyst *self = data;
  if (self->pipeline)
    self->backend->free(self->pipeline);
  g_free(self->library);
  g_free(self->folder);
}

static const HsParam parameters[] = {
    HS_PARAM(Catalyst, script, FILE, "a Catalyst script, with its sources named input (the mesh) or rim"),
    HS_PARAM(Catalyst, field, TEXT, "the mesh's active scalars, which the ready script draws", .fallback = "pressure"),
    HS_PARAM(Catalyst, live, BOOLEAN, "offer every frame to a ParaView that is listening", .fallback = "false"),
    HS_PARAM(Catalyst, host, TEXT, "where that ParaView runs", .fallback = "localhost"),
    HS_PARAM(Catalyst, port, INTEGER, "the port on which it listens", .fallback = "22222", .range = "[1, 65535]"),
    HS_PARAM(Catalyst, paraview, TEXT, "the folder of a ParaView download, to use through Catalyst 2"),
    {0},
};

static const HsMonitorOps operations = {.frame = show_frame, .finish = finish};

HS_PLUGIN(HS_MONITOR, "catalyst", operations, .summary = "ParaView in the run: Catalyst scripts and a live view",
          .size = sizeof(Catalyst), .parameters = parameters, .init = init, .clear = clear, .orders = HS_ALL_ORDERS);
