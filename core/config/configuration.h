/* A configuration is a YAML tree together with all that was loaded and allocated to read it into settings. */
#pragma once

#include "config/node.h"

#include <heleshaw/registry.h>

/* The key under which a stored study lists the checksums of its input files. */
#define INPUTS "x-inputs"

/* One use of a plugin. */
typedef struct {
  const HsPlugin *plugin;
  gpointer self;
  const Node *node;    /* the plugin's map or bare name; if the study leaves it out, the enclosing node */
  GPtrArray *formulas; /* those that the plugin has asked for, or NULL */
} Instance;

static inline Instance *instance_at(HsList list, int i) { return ((Instance **)list.items)[i]; }

typedef struct {
  char *path; /* of the file that the tree came from */
  Node *root;
  HsRegistry *registry;
  GPtrArray *instances;
  GPtrArray *blocks, *defaults; /* memory and parsed defaults that the settings point into */
  HsLog *log;                   /* warnings about the file itself */
} Configuration;

/* Takes ownership of `root`. */
Configuration configuration_new(const char *path, Node *root);
void configuration_clear(Configuration *config);

/* Takes ownership of a block from g_malloc(), and returns it. */
gpointer configuration_keep(Configuration *config, gpointer block);

/* Adds a use of a plugin, and takes ownership of `self`. */
Instance *configuration_add_instance(Configuration *config, const HsPlugin *plugin, gpointer self, const Node *node);

/* The node at a dotted key, or as far along that key as the tree goes. Messages point at it. */
static inline const Node *configuration_node(const Configuration *config, const char *key) {
  return node_nearest(config->root, key);
}

/* Whether the tree gives a key. `section` is NULL for one at the top level. */
gboolean configuration_gives(const Configuration *config, const char *section, const char *key);

/* Whether the parameter names plugins of a kind that defaults.ini has a default for. */
gboolean configuration_has_default_plugin(const Configuration *config, const HsParam *param);
