/* Running cases as child processes, so that one that crashes takes no other with it. */
#pragma once

#include "cli.h"

/* Runs the cases in `indices` (ints), `options->jobs` at once, until all have ended or a signal is caught. */
void pool_run(const GArray *indices, const char *directory, const Options *options);
