/* Carrying out what the remesher decides. */
#pragma once

#include "loop/ledger.h"
#include "loop/state.h"

/* The state on a new mesh, or NULL if the old one stays. A remesh that cannot be made is a warning. */
HsState *remesh_if_due(const HsState *state, const Mesh *fresh, double fresh_quality, const Ledger *ledger, HsLog *log);
