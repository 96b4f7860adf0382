/* Carrying out what the remesher decides. */
#pragma once

#include "state/ledger.h"
#include "state/state.h"

/* The state on a new mesh, or NULL if the old one stays. A remesh that cannot be made is a warning. */
HsState *remesh_if_due(const HsState *state, const Mesh *fresh, double fresh_quality, const Ledger *ledger, HsLog *log);
