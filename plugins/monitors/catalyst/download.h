/* Finding the Catalyst 2 library in a "download", an unpacked binary release of ParaView, which has no other
 * interface. */
#pragma once

#include <glib.h>

#define CATALYST_LIBRARY "libcatalyst.so.3"

/* The library in an unpacked download, or NULL. The caller frees it. */
char *download_find_in(const char *folder);

/* The library that Catalyst's own environment variables lead to, or NULL if they do not lead to ParaView. */
char *download_find_by_environment(void);
