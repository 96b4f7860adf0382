/* From the text of an expression to its list of operations. */
#pragma once

#include "config/operation.h"

#include <heleshaw/plugin.h>

/* An occurrence of a variable in the text. */
typedef struct {
  int variable; /* its index among the names */
  int position; /* in bytes from the start of the text */
} Mention;

/* Returns the Operations of `text`, whose value is the result of the last one. Marks the constants that the text uses,
 * and appends the first Mention of each variable to `mentions`. On failure, `position` gets the place of the mistake.
 */
GArray *parse_expression(const char *text, const GPtrArray *names, HsList constants, GArray *mentions, int *position,
                         GError **error);
