/* An oblique law is a rim pressure that depends on the pressure, or on the velocity along the rim, which is -M dp/ds.
 * Its linear part makes the system unsymmetric. */
#pragma once

#include <heleshaw/scheme.h>

/* That part as a term of the system, or NULL if the study has no such law. */
HsMatrix *oblique_assemble(const HsSystem *system, const HsStep *step);
