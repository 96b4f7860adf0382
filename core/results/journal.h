/* A journal is a file that grows by whole entries, and is well formed after each. */
#pragma once

#include <glib.h>

typedef struct {
  char *path;
  int descriptor;
  gint64 *length;     /* of the entries so far; the caller owns this count */
  const char *ending; /* what follows the last entry */
} Journal;

/* Whether the file still has `length` bytes of whole lines. */
gboolean journal_reaches(const char *path, gint64 length, GError **error);

/* Opens or makes the file, and cuts it back to `*length`. */
Journal *journal_open(const char *directory, const char *name, gint64 *length, const char *ending, GError **error);
void journal_free(Journal *journal);

/* Adds an entry whole or not at all. */
gboolean journal_add(Journal *journal, const char *entry, GError **error);
gboolean journal_sync(Journal *journal, GError **error);
