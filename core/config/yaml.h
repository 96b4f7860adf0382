/* Between YAML text and trees of nodes. */
#pragma once

#include "config/node.h"

/* Reads one document, expanding aliases and merge keys. Without `has_lines`, places name the source alone. */
Node *node_parse(const char *source, gboolean has_lines, const char *text, GError **error);

/* As a document, or on one line. The caller frees the text. */
char *node_to_yaml(const Node *node, gboolean one_line);
