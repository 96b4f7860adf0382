/* Python's header, which must come before all others. */
#pragma once

#include <vtkPython.h>

/* A VTK built without Python threads defines these as empty macros, and relies on its caller to hold Python's global
 * interpreter lock. The shim needs the real functions to take that lock. */
#undef PyGILState_Ensure
#undef PyGILState_Release
