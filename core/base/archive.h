/* An archive is the dictionary of named values in a checkpoint. Each module has one function, MODULE_archive(), that
 * lists its own keys. The same function saves the values or loads them, according to the archive that it is given.
 * A key that has been released never changes its name or its type. */
#pragma once

#include <glib.h>

typedef struct Archive Archive;

/* An empty archive, for saving. */
Archive *archive_new(void);
/* An archive for loading from a dictionary of type a{sv}. */
Archive *archive_open(GVariant *entries);
void archive_free(Archive *archive);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Archive, archive_free)

gboolean archive_is_loading(const Archive *archive);

/* Returns the dictionary of all that was saved, and empties the archive. */
GVariant *archive_finish(Archive *archive);

/* A key is optional if an earlier format of checkpoint lacks it. A value whose key is absent stays as it is. */
typedef enum { REQUIRED_KEY, OPTIONAL_KEY } KeyPresence;

/* Whether every required key has been found so far, with the right type and length. */
gboolean archive_is_whole(const Archive *archive);
/* Makes archive_is_whole() false unless a condition on the loaded values holds. */
void archive_require(Archive *archive, gboolean condition);

void archive_integer(Archive *archive, const char *key, gint64 *value, KeyPresence presence);
void archive_real(Archive *archive, const char *key, double *value, KeyPresence presence);

/* An array of a known length. For archive_reals(), `values` may be structures that hold only doubles. */
void archive_reals(Archive *archive, const char *key, void *values, gsize n_doubles, KeyPresence presence);
void archive_ints(Archive *archive, const char *key, int *values, gsize n, KeyPresence presence);

/* An optional list of any length, whose items are doubles or structures of doubles. An absent key empties it. */
void archive_list(Archive *archive, const char *key, GArray *list);

/* For values of other types. archive_put() saves one, and takes a floating reference. archive_entries() gives the
 * dictionary of an archive that is loading. */
void archive_put(Archive *archive, const char *key, GVariant *value);
GVariant *archive_entries(const Archive *archive);

/* The items of a stored array, which last as long as the archive. An absent array has none. */
const double *archive_view_reals(const Archive *archive, const char *key, gsize *n);
const int *archive_view_ints(const Archive *archive, const char *key, gsize *n);
