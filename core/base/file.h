/* Writing files so that a full disk or a killed process corrupts nothing. */
#pragma once

#include <glib.h>

/* The suffix of a file while it is being written. */
#define PARTIAL_SUFFIX ".partial"

/* Sets an HS_ERROR_OUTPUT from errno, and returns FALSE. */
gboolean file_fail(const char *verb, const char *path, GError **error);

/* Writes all of `data` at `offset`, or returns FALSE with errno set. */
gboolean file_write_at(int descriptor, const void *data, gsize length, gint64 offset);

/* Like hs_file_write(), but the contents are flushed to the disk before the file is renamed into place. */
gboolean file_write_durably(const char *path, const void *data, gsize length, GError **error);
