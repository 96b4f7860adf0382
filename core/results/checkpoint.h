/* The checkpoint file, which is an archive preceded by a heading with the number of its format, and by a checksum.
 * docs/output.md has the layout. */
#pragma once

#include "base/archive.h"

/* Returns the bytes of the file, for the entries of a finished archive. */
GBytes *checkpoint_encode(GVariant *native);

/* Checks the heading, the version and the checksum, and returns an archive to load from. */
Archive *checkpoint_decode(const char *bytes, gsize length, GError **error);

/* Sets the error for a checkpoint that is damaged in the way that `how` says, and returns FALSE. */
gboolean checkpoint_damaged(const char *how, GError **error);
