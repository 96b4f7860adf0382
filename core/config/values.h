/* Reading one plain value from a node. `name` is its dotted key, for messages. */
#pragma once

#include "config/node.h"

#include <heleshaw/plugin.h>

/* For reals, integers, booleans, choices, vectors, text and formulas. Text points into the node. */
gboolean read_value(const HsParam *param, const Node *node, const char *name, gpointer member, GError **error);

/* Refuses a node that is no map, or that has a key other than `names`. Keys that start with "x-" are ignored. */
gboolean check_keys(const Node *map, const GPtrArray *names, const char *name, GError **error);

/* `range` is an interval, such as "(0, inf)". */
gboolean is_in_range(double value, const char *range);

/* Reads a node of the form [x, y]. */
gboolean read_vector(const HsParam *param, const Node *node, const char *name, HsVec2 *value, GError **error);
