/* A YAML document as a tree that remembers where each value was written. */
#pragma once

#include <glib.h>

typedef enum { NODE_NULL, NODE_SCALAR, NODE_LIST, NODE_MAP } NodeKind;

typedef struct Node {
  NodeKind kind;
  char *text;              /* of a scalar */
  GPtrArray *keys, *items; /* a list has items; a map has scalar keys as well */
  char *source;            /* a GRefString: a file's name, or the command-line option that set the value */
  int line, column;        /* from 1; 0 where the source has no lines */
  gboolean quoted;
  /* The remaining members are set only by resolved_tree(). */
  gboolean is_path;   /* the value is the path of an input file or folder */
  gboolean left_out;  /* the study does not give the value, and this is the default */
  gboolean derivable; /* the default is derived from other values */
} Node;

/* The new node copies its source, line and column from `place`, which may be NULL. */
Node *node_new(NodeKind kind, const char *text, const Node *place);
Node *node_copy(const Node *node);
void node_free(Node *node);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Node, node_free)

static inline int node_length(const Node *node) { return node->kind >= NODE_LIST ? (int)node->items->len : 0; }
static inline Node *node_item(const Node *node, int i) {
  g_assert(node->items);
  return node->items->pdata[i];
}
static inline Node *node_key(const Node *node, int i) { return node->keys->pdata[i]; }

/* The position of a key, in any letter case; -1 if it is absent or `map` is no map. */
int node_find(const Node *map, const char *key);

/* The value of a key, or NULL if it is absent or null. */
Node *node_get(const Node *map, const char *key);

/* Takes ownership of `value`, and replaces any earlier one. */
void node_put(Node *map, const char *key, Node *value);
void node_remove(Node *map, const char *key);

/* The node at a dotted path, or as far along it as the tree goes. */
const Node *node_nearest(const Node *root, const char *path);

/* Sets the value at a dotted path, in which numbers count the items of lists from 0. Takes ownership of `value`. */
gboolean node_set_path(Node *root, const char *path, Node *value, GError **error);

/* Sets an HS_ERROR_INPUT that starts with the node's place, and returns FALSE. */
gboolean node_fail(const Node *node, GError **error, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Puts the node's place before an error that is already set, and returns FALSE. */
gboolean node_prefix_error(const Node *node, GError **error);
