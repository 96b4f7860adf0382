/* Python's header, which must come before all others. */
#pragma once

#include <vtkPython.h>

/* A VTK built without Python threads defines these away, and then counts on its caller to hold the lock. */
#undef PyGILState_Ensure
#undef PyGILState_Release
