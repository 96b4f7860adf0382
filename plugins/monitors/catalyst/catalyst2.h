/* ParaView through the Catalyst 2 interface, which is loaded at run time.
 *
 * Catalyst 2 runs in a child process, for three reasons. A binary release of ParaView brings its own Python and MPI,
 * which must not share a process with those of Gmsh and MUMPS. ParaView can start only once in a process. And ParaView
 * aborts if it finds no display. */
#pragma once

#include "backend.h"

extern const Backend CATALYST_2;
