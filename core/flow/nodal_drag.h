/* The rise of the rim's pressure with the normal speed, as laws give it, acts as a drag. It is imposed node by node,
 * since its slope can be far from smooth: that of a film's V^(2/3) is infinite wherever V changes sign. */
#pragma once

#include <heleshaw/scheme.h>

/* That drag as a term of the system, or NULL if the study has none. */
HsMatrix *nodal_drag_assemble(const HsSystem *system, const HsStep *step);
