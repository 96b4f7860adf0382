#include "interpreter.h"

#include "start.h"

#include <dlfcn.h>
#include <mpi.h>
#include <string>
#include <vector>
#include <vtkInitializationHelper.h>
#include <vtkLogger.h>
#include <vtkOutputWindow.h>
#include <vtkProcessModule.h>
#include <vtkPythonInterpreter.h>
#include <vtkSMProxyManager.h>

/* Sequential MUMPS exports a dummy MPI_Init that hides the real one, hence the PMPI names. */
static bool start_mpi() {
  int started = 0;
  if (PMPI_Initialized(&started) == MPI_SUCCESS && started)
    return true;
  /* With these, Open MPI opens no socket, starts no child and leaves the display alone. */
  const char *const settings[][2] = {{"OMPI_MCA_ess_singleton_isolated", "1"},
                                     {"OMPI_MCA_btl", "self"},
                                     {"OMPI_MCA_pml", "ob1"},
                                     {"OMPI_MCA_orte_create_session_dirs", "0"},
                                     {"HWLOC_COMPONENTS", "-gl"}};
  std::vector<const char *> added;
  for (const auto &[name, value] : settings)
    if (!g_getenv(name) && g_setenv(name, value, FALSE))
      added.push_back(name);
  started = PMPI_Init(nullptr, nullptr) == MPI_SUCCESS;
  for (const char *name : added)
    g_unsetenv(name);
  return started;
}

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
  /* As under `python -i`, SystemExit is then an exception like any other, and does not end the process. */
  config.inspect = 1;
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
  /* Complaints become warnings of the run instead. */
  vtkLogger::SetStderrVerbosity(vtkLogger::VERBOSITY_OFF);
  vtkOutputWindow::GetInstance()->SetDisplayModeToNever();
  /* Taking the views down at exit would need a display that may be gone by then. */
  vtkProcessModule::GetProcessModule()->Register(nullptr);
  vtkSMProxyManager::GetProxyManager()->Register(nullptr);
  return true;
}

/* Returns what went wrong, or nothing. */
static std::string start(const char *folder) {
  if (!start_mpi())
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
