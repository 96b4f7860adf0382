/* The list of libraries and versions that hs_note_version() has recorded. */
#pragma once

#include <glib.h>

/* Calls `visit` with each library's name and version, in the order of the names. */
void versions_visit(GTraverseFunc visit, gpointer data);
