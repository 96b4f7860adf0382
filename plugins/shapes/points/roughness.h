/* The jitter of an outline that was traced by hand or by a noisy program. */
#pragma once

#include <glib.h>

/* The height, from trough to crest, of a zigzag of many short sides that is low against the loop's width. Returns 0 if
 * the loop has none. */
double roughness_of(const GArray *loop);
