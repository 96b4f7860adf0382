/* Checkpoints. docs/output.md gives the format. */
#pragma once

#include "loop/run.h"

/* `derived` lists the study's derived keys. */
GBytes *checkpoint_encode(const HsRun *run, const char *study_yaml, const char *const *derived);

/* Checks the heading, the version and the checksum, and returns the entries. */
GVariant *checkpoint_decode(const char *bytes, gsize length, GError **error);

/* Replaces the run's study by the stored one, if they agree, and gives the run its state, ledger and warnings.
 * `fresh` gets the state's mesh as it was made, and `derived` the stored study's derived keys. */
gboolean checkpoint_restore(GVariant *entries, const char *path, HsRun *run, Mesh **fresh, char ***derived,
                            GError **error);
