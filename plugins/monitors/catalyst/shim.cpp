/* The shim, which is the only library that links ParaView. It passes frames to heleshaw_pipeline.py, and passes back
 * the names of the files that the script wrote, ParaView's log messages and Python's exceptions. */
#include "interpreter.h"

#include "backend.h"
#include "channels.h"
#include "display.h"
#include "process.h"
#include "start.h"
#include "watchdog.h"

#include <heleshaw/versions.h>
#include <vtkLogger.h>
#include <vtkPVVersion.h>
#include <vtkPythonUtil.h>
#include <vtkSmartPyObject.h>

struct Pipeline {
  PyObject *object;
  int active_field;
  int live_port; /* of the client that the study or the script asks for, or 0 */
};

/* Clears Python's pending exception, and sets `error` from it unless `error` is already set. */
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

/* Runs `work` with Python's global interpreter lock held. To fail, `work` returns false with a Python exception
 * pending. */
static gboolean in_python(GError **error, const std::function<bool()> &work) {
  gboolean done = FALSE;
  display_guard([&] {
    PyGILState_STATE lock = PyGILState_Ensure();
    done = work() || fail_with_exception(error);
    PyGILState_Release(lock);
  });
  return display_failure() ? hs_fail(error, HS_ERROR_FAILED, "%s", display_failure()) : done;
}

static void forward_message(void *log, const vtkLogger::Message &message) {
  g_autofree char *place = g_strdup_printf("%s:%u", message.filename, message.line);
  backend_forward_message(static_cast<HsLog *>(log), place, message.message);
}

static bool claim_files(const Pipeline *pipeline, const HsFrame *frame) {
  vtkSmartPyObject names(PyObject_CallMethod(pipeline->object, "take_files", nullptr));
  for (Py_ssize_t i = 0; names && i < PyList_Size(names); i++)
    backend_claim_file(frame, PyBytes_AsString(PyList_GetItem(names, i)));
  return names;
}

/* Runs `work`, and then claims the script's new files, since even a script that fails may have written some. */
static gboolean run_script(const Pipeline *pipeline, const HsFrame *frame, GError **error,
                           const std::function<bool()> &work) {
  vtkLogger::AddCallback("heleshaw", forward_message, frame->log, vtkLogger::VERBOSITY_WARNING);
  gboolean done = in_python(error, work);
  vtkLogger::RemoveCallback("heleshaw");
  return in_python(done ? error : nullptr, [&] { return claim_files(pipeline, frame); }) && done;
}

static Pipeline *open_pipeline(const PipelineOptions *options, const HsFrame *frame, GError **error) {
  PyObject *object = nullptr;
  if (!start_paraview(options->folder, error))
    return nullptr;
  hs_note_version("paraview", PARAVIEW_VERSION_FULL);
  gboolean opened = in_python(error, [&] {
    vtkSmartPyObject module(PyImport_ImportModule("heleshaw_pipeline"));
    if (module)
      object = PyObject_CallMethod(module, "Pipeline", "ysis", options->script, options->host,
                                   options->live ? options->port : 0, options->script ? display_probe() : nullptr);
    return object != nullptr;
  });
  return opened ? new Pipeline{object, options->active_field, 0} : nullptr;
}

static gboolean send_frame(Pipeline *pipeline, const HsFrame *frame, GError **error) {
  auto mesh = mesh_channel(frame, pipeline->active_field), rim = rim_channel(frame, pipeline->active_field);
  gboolean done = run_script(pipeline, frame, error, [&] {
    vtkSmartPyObject port(PyObject_CallMethod(
        pipeline->object, "execute", "{sNsN}di", "input", vtkPythonUtil::GetObjectFromPointer(mesh), "rim",
        vtkPythonUtil::GetObjectFromPointer(rim), hs_state_time(frame->state), frame->index));
    pipeline->live_port = port ? static_cast<int>(PyLong_AsLong(port)) : 0;
    return static_cast<bool>(port);
  });
  /* Ctrl-C also closes the display of xvfb-run, so the loss of the display after an interrupt is not a failure. */
  if (display_failure() && g_atomic_int_get(frame->interrupted)) {
    g_clear_error(error);
    return TRUE;
  }
  return done;
}

static bool call(const Pipeline *pipeline, const char *method) {
  return vtkSmartPyObject(PyObject_CallMethod(pipeline->object, method, nullptr));
}

static gboolean execute(Pipeline *pipeline, const HsFrame *frame, GError **error) {
  g_autoptr(ProcessState) process = process_save_and_enter(frame->directory, FALSE, error);
  if (!process || !send_frame(pipeline, frame, error))
    return FALSE;
  if (pipeline->live_port == 0 || g_atomic_int_get(frame->interrupted))
    return TRUE;
  Watchdog *watchdog = watchdog_start(pipeline->live_port, frame->interrupted);
  /* ParaView's log is not forwarded here, because ParaView logs errors whenever a Live client disconnects. */
  gboolean shared = in_python(error, [&] { return call(pipeline, "share"); });
  watchdog_stop(watchdog);
  return shared;
}

static gboolean finish(Pipeline *pipeline, const HsFrame *frame, GError **error) {
  g_autoptr(ProcessState) process = process_save_and_enter(frame->directory, FALSE, error);
  return process && (display_failure() || run_script(pipeline, frame, error, [&] { return call(pipeline, "finish"); }));
}

static void free_pipeline(Pipeline *pipeline) {
  in_python(nullptr, [&] {
    Py_DecRef(pipeline->object);
    return true;
  });
  delete pipeline;
}

extern "C" __attribute__((visibility("default")))
const Backend hs_catalyst_shim = {open_pipeline, execute, finish, free_pipeline};
