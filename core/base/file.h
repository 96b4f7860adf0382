/* Writing files so that a full disk or a sudden end spoils nothing. */
#pragma once

#include <glib.h>

/* The suffix of a file while it is being written. */
#define PARTIAL_SUFFIX ".partial"

/* Sets an HS_ERROR_OUTPUT from errno, and returns FALSE. */
gboolean file_fail(const char *verb, const char *path, GError **error);

/* Writes all of `data` at `offset`, or returns FALSE with errno set. */
gboolean file_write_at(int descriptor, const void *data, gsize length, gint64 offset);

/* hs_file_write(), and the contents are on the disk before they take the name. */
gboolean file_write_durably(const char *path, const void *data, gsize length, GError **error);
