/* ParaView through the Catalyst 2 interface, which is loaded at run time.
 *
 * It runs in a child process. A download brings its own Python and MPI, which must not meet those of Gmsh and MUMPS.
 * It can also start only once in a process, and it aborts if it finds no display. */
#pragma once

#include "backend.h"

extern const Backend CATALYST_2;
