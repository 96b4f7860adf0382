/* The core's own operations on an HsSolver. */
#pragma once

#include <heleshaw/solver.h>

/* Says that matrix_set_blocks() has changed one of the terms. The old factors go on serving as a preconditioner. */
void solver_note_new_blocks(HsSolver *solver);
