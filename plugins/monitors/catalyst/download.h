/* Finding Catalyst 2, which is all that a ParaView download offers. */
#pragma once

#include <glib.h>

#define CATALYST_LIBRARY "libcatalyst.so.3"

/* The library in an unpacked download, or NULL. The caller frees it. */
char *download_find_in(const char *folder);

/* The library that Catalyst's own environment variables lead to, or NULL if they do not lead to ParaView. */
char *download_find_by_environment(void);
