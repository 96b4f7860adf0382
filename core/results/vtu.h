/* A state as a VTK unstructured grid. */
#pragma once

#include <heleshaw/error.h>
#include <heleshaw/state.h>

gboolean vtu_write(const char *path, const HsState *state, GError **error);
