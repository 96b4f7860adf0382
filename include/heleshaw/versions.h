/* The versions of the libraries that a process has used, which summary.json lists. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* Records a library's version. Call it when the library is first used, with the version that the library itself
 * reports. Both texts are copied. */
void hs_note_version(const char *library, const char *version);

G_END_DECLS
