/* Carries frames to heleshaw_pipeline.py, and brings back its files, complaints and exceptions. */
#include "interpreter.h"

#include "channels.h"
#include "display.h"
#include "shim.h"
#include "start.h"

#include <cstring>
#include <vtkLogger.h>
#include <vtkPythonUtil.h>
#include <vtkSmartPyObject.h>

struct Pipeline {
  PyObject *object;
  int active_field, live_port;
};

/* Turns Python's pending exception into `error`, unless that is set. */
static gboolean fail_with_exception(GError **error) {
  PyObject *type = nullptr, *value = nullptr, *traceback = nullptr;
  PyErr_Fetch(&type, &value, &traceback);
  PyErr_NormalizeException(&type, &value, &traceback);
  vtkSmartPyObject owned[] = {type, value, traceback}, text(PyObject_Str(value));
  vtkSmartPyObject bytes(text ? PyUnicode_AsEncodedString(text, "utf-8", "backslashreplace") : nullptr);
  if (error && !*error)
    hs_fail(error, HS_ERROR_FAILED, "%s", bytes ? PyBytes_AsString(bytes) : "Python gave no reason");
  PyErr_Clear();
  return FALSE;
}

/* Runs `work`, which returns false with a Python exception pending. */
static gboolean in_python(GError **error, const std::function<bool()> &work) {
  gboolean done = FALSE;
  display_guard([&] {
    PyGILState_STATE lock = PyGILState_Ensure();
    done = work() || fail_with_exception(error);
    PyGILState_Release(lock);
  });
  return display_failure() ? hs_fail(error, HS_ERROR_FAILED, "%s", display_failure()) : done;
}

static void pass_on_complaint(void *log, const vtkLogger::Message &message) {
  /* The first two come with any channel that holds one instant at a time. The others are said with their cure. */
  for (const char *idle : {"New time step is not after", "Cannot produce requested time",
                           "may not depend on simulation data", "bad X server connection"})
    if (std::strstr(message.message, idle))
      return;
  g_autofree char *topic = g_strdup_printf("catalyst %s:%u", message.filename, message.line);
  g_autofree char *text = g_utf8_make_valid(message.message, -1);
  hs_warn(static_cast<HsLog *>(log), topic, "ParaView: %.400s", g_strstrip(g_strdelimit(text, "\n", ' ')));
}

static bool claim_files(const Pipeline *pipeline, const HsFrame *frame) {
  vtkSmartPyObject names(PyObject_CallMethod(pipeline->object, "take_files", nullptr));
  for (Py_ssize_t i = 0; names && i < PyList_Size(names); i++) {
    g_autoptr(GError) error = nullptr;
    g_autofree char *path = hs_frame_claim_file(frame, PyBytes_AsString(PyList_GetItem(names, i)), &error);
    if (!path)
      hs_warn(frame->log, "catalyst claim", "--force will not remove a file of the script: %s", error->message);
  }
  return names;
}

/* A script that fails may have written files first. */
static gboolean run_script(const Pipeline *pipeline, const HsFrame *frame, GError **error,
                           const std::function<bool()> &work) {
  vtkLogger::AddCallback("heleshaw", pass_on_complaint, frame->log, vtkLogger::VERBOSITY_WARNING);
  gboolean done = in_python(error, work);
  vtkLogger::RemoveCallback("heleshaw");
  return in_python(done ? error : nullptr, [&] { return claim_files(pipeline, frame); }) && done;
}

static Pipeline *open_pipeline(const PipelineOptions *options, GError **error) {
  PyObject *object = nullptr;
  if (!start_paraview(options->folder, error))
    return nullptr;
  gboolean opened = in_python(error, [&] {
    vtkSmartPyObject module(PyImport_ImportModule("heleshaw_pipeline"));
    if (module)
      object = PyObject_CallMethod(module, "Pipeline", "ysis", options->script, options->host,
                                   options->live ? options->port : 0, options->script ? display_probe() : nullptr);
    return object != nullptr;
  });
  return opened ? new Pipeline{object, options->active_field, 0} : nullptr;
}

static gboolean execute(Pipeline *pipeline, const HsFrame *frame, GError **error) {
  auto mesh = mesh_channel(frame, pipeline->active_field), rim = rim_channel(frame, pipeline->active_field);
  gboolean done = run_script(pipeline, frame, error, [&] {
    vtkSmartPyObject port(PyObject_CallMethod(
        pipeline->object, "execute", "{sNsN}di", "input", vtkPythonUtil::GetObjectFromPointer(mesh), "rim",
        vtkPythonUtil::GetObjectFromPointer(rim), hs_state_time(frame->state), frame->index));
    pipeline->live_port = port ? static_cast<int>(PyLong_AsLong(port)) : 0;
    return static_cast<bool>(port);
  });
  /* Ctrl-C reaches xvfb-run's display as it does us, so that loss is no failure. */
  if (display_failure() && g_atomic_int_get(frame->interrupted)) {
    g_clear_error(error);
    return TRUE;
  }
  return done;
}

static int live_port(const Pipeline *pipeline) { return pipeline->live_port; }

static bool call(const Pipeline *pipeline, const char *method) {
  return vtkSmartPyObject(PyObject_CallMethod(pipeline->object, method, nullptr));
}

/* ParaView's complaints are not passed on here: it logs errors whenever a client leaves. */
static gboolean share(Pipeline *pipeline, const HsFrame *frame, GError **error) {
  return in_python(error, [&] { return call(pipeline, "share"); });
}

static gboolean finish(Pipeline *pipeline, const HsFrame *frame, GError **error) {
  return display_failure() || run_script(pipeline, frame, error, [&] { return call(pipeline, "finish"); });
}

static void free_pipeline(Pipeline *pipeline) {
  in_python(nullptr, [&] {
    Py_DecRef(pipeline->object);
    return true;
  });
  delete pipeline;
}

extern "C" __attribute__((visibility("default")))
const Shim hs_catalyst_shim = {open_pipeline, execute, live_port, share, finish, free_pipeline};
