#include "interpreter.h"

#include "alone.h"
#include "start.h"

#include <dlfcn.h>
#include <string>
#include <vtkInitializationHelper.h>
#include <vtkLogger.h>
#include <vtkOutputWindow.h>
#include <vtkProcessModule.h>
#include <vtkPythonInterpreter.h>
#include <vtkSMProxyManager.h>

static PyStatus start_python() {
  /* Extension modules expect to find libpython's symbols, which the shim's local binding hides. */
  Dl_info library;
  if (dladdr(reinterpret_cast<void *>(Py_IsInitialized), &library))
    dlopen(library.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_GLOBAL);
  if (Py_IsInitialized())
    return PyStatus_Ok();

  PyPreConfig early;
  PyPreConfig_InitPythonConfig(&early);
  early.configure_locale = 0;
  early.utf8_mode = 1;
  PyStatus status = Py_PreInitialize(&early);
  if (PyStatus_Exception(status))
    return status;

  PyConfig config;
  PyConfig_InitPythonConfig(&config);
  config.install_signal_handlers = 0;
  config.configure_c_stdio = 0;
  config.buffered_stdio = 0;
  config.write_bytecode = 0;
  /* Left to itself, Python takes the standard library of the first python3 on PATH. */
  status = PyConfig_SetBytesString(&config, &config.program_name, PYTHON_PROGRAM);
  if (!PyStatus_Exception(status))
    status = Py_InitializeFromConfig(&config);
  PyConfig_Clear(&config);
  if (!PyStatus_Exception(status))
    PyEval_SaveThread();
  return status;
}

static bool start_server_manager() {
  const char *arguments[] = {PYTHON_PROGRAM,    "--no-mpi", "--disable-registry", "--force-offscreen-rendering",
                             "--verbosity=OFF", nullptr};
  vtkLogger::EnableUnsafeSignalHandler = false;
  vtkPythonInterpreter::SetRedirectOutput(false);
  vtkInitializationHelper::SetLoadSettingsFilesDuringInitialization(false);
  if (!vtkInitializationHelper::Initialize(G_N_ELEMENTS(arguments) - 1, const_cast<char **>(arguments),
                                           vtkProcessModule::PROCESS_BATCH))
    return false;
  /* ParaView's log is not printed, since the shim turns its messages into warnings of the run. */
  vtkLogger::SetStderrVerbosity(vtkLogger::VERBOSITY_OFF);
  vtkOutputWindow::GetInstance()->SetDisplayModeToNever();
  /* These extra references keep ParaView from destroying its views at exit, which needs a display that may have
   * closed. */
  vtkProcessModule::GetProcessModule()->Register(nullptr);
  vtkSMProxyManager::GetProxyManager()->Register(nullptr);
  return true;
}

/* Returns an error message, which is empty on success. */
static std::string start(const char *folder) {
  if (!mpi_start_alone())
    return "MPI did not start";
  if (PyStatus status = start_python(); PyStatus_Exception(status))
    return std::string("Python did not start; check PYTHONHOME and PYTHONPATH: ") +
           (status.err_msg ? status.err_msg : "it gave no reason");
  PyGILState_STATE lock = PyGILState_Ensure();
  bool started = start_server_manager();
  if (started) {
    vtkPythonInterpreter::Initialize(0);
    vtkPythonInterpreter::PrependPythonPath(folder);
  }
  PyGILState_Release(lock);
  return started ? "" : "ParaView did not start";
}

gboolean start_paraview(const char *folder, GError **error) {
  static const std::string failure = start(folder);
  return failure.empty() || hs_fail(error, HS_ERROR_FAILED, "%s", failure.c_str());
}
