/* The file around an archive: a heading with the number of its format, and a checksum. docs/output.md has the layout.
 */
#pragma once

#include "base/archive.h"

/* The bytes of the file. It empties the archive. */
GBytes *checkpoint_encode(Archive *archive);

/* Checks the heading, the version and the checksum, and returns an archive to load from. */
Archive *checkpoint_decode(const char *bytes, gsize length, GError **error);

/* Sets the error for a checkpoint that is damaged in the way that `how` says, and returns FALSE. */
gboolean checkpoint_damaged(const char *how, GError **error);
