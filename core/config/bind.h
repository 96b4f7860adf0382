/* Binding: filling a structure of settings from a YAML tree, as a table of parameters describes it. */
#pragma once

#include "config/configuration.h"

typedef struct {
  const HsParam *table;
  const char *other_keys; /* keys at the top level that are read elsewhere, with spaces between */
  /* The plugin to use where the tree leaves one out, or NULL if it must name one. */
  const char *(*default_plugin)(const Configuration *config, HsKind kind);
} Schema;

/* Fills `settings` from the configuration's tree, and loads the plugins that it names. */
gboolean bind_settings(Configuration *config, const Schema *schema, gpointer settings, GError **error);

/* The absolute path of an existing file or folder that a node names, relative to the file at `origin`. */
char *bind_input_path(const char *origin, const Node *node, GFileTest kind, GError **error);
