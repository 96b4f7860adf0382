#include "base/versions.h"

#include <heleshaw/versions.h>
#include <string.h>

G_LOCK_DEFINE_STATIC(versions);
static GTree *versions;

static int compare_names(gconstpointer a, gconstpointer b) { return strcmp(a, b); }

void hs_note_version(const char *library, const char *version) {
  G_LOCK(versions);
  if (!versions)
    versions = g_tree_new(compare_names);
  g_tree_insert(versions, (gpointer)g_intern_string(library), (gpointer)g_intern_string(version));
  G_UNLOCK(versions);
}

void versions_visit(GTraverseFunc visit, gpointer data) {
  G_LOCK(versions);
  if (versions)
    g_tree_foreach(versions, visit, data);
  G_UNLOCK(versions);
}
