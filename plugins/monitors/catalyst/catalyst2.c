#include "catalyst2.h"

#include "alone.h"
#include "blueprint.h"
#include "child.h"
#include "protocol.h"

#include <heleshaw/versions.h>
#include <string.h>

struct Pipeline {
  Child *child;
  gboolean driver_ran, has_ended;
};

/* Acts on one report from the child, and returns whether it was the last of the call. `failure` keeps the call's first
 * error message. */
static gboolean handle_report(Pipeline *pipeline, char *report, const char *function, const HsFrame *frame,
                              char **failure) {
  char *text = strchr(report, ' ');
  if (!text)
    return FALSE;
  *text++ = '\0';
  gboolean returned = g_str_equal(report, "returned");
  if (g_str_equal(report, "paraview")) {
    pipeline->driver_ran = TRUE;
    hs_note_version("paraview", text);
  } else if (g_str_equal(report, "file"))
    backend_claim_file(frame, text);
  else if (g_str_equal(report, "warning"))
    backend_forward_message(frame->log, text, text);
  else if (!*failure && g_str_equal(report, "failure"))
    *failure = g_utf8_make_valid(text, -1);
  else if (!*failure && returned && !g_str_equal(text, "0"))
    *failure = g_strdup_printf("catalyst_%s returned %s%s", function, text,
                               g_str_equal(function, "initialize")
                                   ? "; CATALYST_DEBUG=1 shows where it looks for libcatalyst-paraview.so"
                                   : "");
  return returned;
}

static gboolean call(Pipeline *pipeline, const char *function, GVariant *leaves, const HsFrame *frame, GError **error) {
  child_send(pipeline->child, g_variant_new("(s@a{sv})", function, leaves));
  g_autofree char *failure = NULL;
  for (gboolean returned = FALSE; !returned && !pipeline->has_ended;) {
    g_autofree char *report = child_next_report(pipeline->child, frame);
    pipeline->has_ended = !report;
    returned = report && handle_report(pipeline, report, function, frame, &failure);
  }
  child_forward_messages(pipeline->child, frame->log);
  /* Ctrl-C also closes the display of xvfb-run, so a child that ends after an interrupt has not failed. */
  if (pipeline->has_ended && !failure && !g_atomic_int_get(frame->interrupted))
    failure = child_describe_exit(pipeline->child);
  return !failure || hs_fail(error, HS_ERROR_FAILED, "%s", failure);
}

/* heleshaw_driver.py reads its settings from the environment. */
static char **environment_for(const PipelineOptions *options, const HsFrame *frame) {
  g_autofree char *live = options->live ? g_strdup_printf("%s:%d", options->host, options->port) : NULL;
  const char *const settings[][2] = {
      {"HELESHAW_CATALYST_SCRIPT", options->script ? options->script : ""},
      {"HELESHAW_CATALYST_LIVE", live ? live : ""},
      {"HELESHAW_CATALYST_FIELD", hs_state_field_name(frame->state, options->active_field)},
      {"PYTHONDONTWRITEBYTECODE", "1"},
      {"TERM", "dumb"} /* or the log has colours */};
  char **environment = mpi_environment_alone();
  for (gsize i = 0; i < G_N_ELEMENTS(settings); i++)
    environment = g_environ_setenv(environment, settings[i][0], settings[i][1], TRUE);
  return environment;
}

/* Catalyst returns success even if a script fails. So Catalyst is given heleshaw_driver.py, which runs the user's
 * script and reports its errors. */
static GVariant *settings_for(const PipelineOptions *options) {
  g_autofree char *driver = g_build_filename(options->folder, "heleshaw_driver.py", NULL);
  g_autofree char *libraries = g_path_get_dirname(options->library);
  g_autofree char *implementations = g_build_filename(libraries, "catalyst", NULL);
  GVariantBuilder leaves;
  g_variant_builder_init(&leaves, G_VARIANT_TYPE_VARDICT);
  g_variant_builder_add(&leaves, "{sv}", "catalyst_load/implementation", g_variant_new_string("paraview"));
  if (g_path_is_absolute(implementations))
    g_variant_builder_add(&leaves, "{sv}", "catalyst_load/search_paths/paraview",
                          g_variant_new_bytestring(implementations));
  g_variant_builder_add(&leaves, "{sv}", "catalyst/scripts/heleshaw/filename", g_variant_new_bytestring(driver));
  return g_variant_builder_end(&leaves);
}

static void free_pipeline(Pipeline *pipeline) {
  child_free(pipeline->child);
  g_free(pipeline);
}

static Pipeline *open_pipeline(const PipelineOptions *options, const HsFrame *frame, GError **error) {
  g_autofree char *program = g_build_filename(options->folder, CHILD_PROGRAM, NULL);
  g_auto(GStrv) environment = environment_for(options, frame);
  Child *child = child_start((const char *const[]){program, options->library, NULL}, (const char *const *)environment,
                             frame, error);
  if (!child)
    return NULL;
  Pipeline *pipeline = g_new(Pipeline, 1);
  *pipeline = (Pipeline){.child = child};
  if (!call(pipeline, "initialize", settings_for(options), frame, error))
    g_clear_pointer(&pipeline, free_pipeline);
  return pipeline;
}

static gboolean execute(Pipeline *pipeline, const HsFrame *frame, GError **error) {
  if (!call(pipeline, "execute", blueprint_of(frame), frame, error))
    return FALSE;
  if (!pipeline->driver_ran && !pipeline->has_ended)
    hs_warn(frame->log, "catalyst driver",
            "this Catalyst takes the frames but runs no Python, so neither a script nor Live sees them; use a ParaView "
            "that has Python");
  return TRUE;
}

static gboolean finish(Pipeline *pipeline, const HsFrame *frame, GError **error) {
  return pipeline->has_ended ||
         call(pipeline, "finalize", g_variant_new_array(G_VARIANT_TYPE("{sv}"), NULL, 0), frame, error);
}

const Backend CATALYST_2 = {.open = open_pipeline, .execute = execute, .finish = finish, .free = free_pipeline};
