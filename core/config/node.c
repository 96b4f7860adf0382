#include "config/node.h"

#include "base/limits.h"

#include <heleshaw/error.h>

Node *node_new(NodeKind kind, const char *text, const Node *place) {
  Node *node = g_new0(Node, 1);
  node->kind = kind;
  node->text = g_strdup(text);
  if (kind == NODE_LIST || kind == NODE_MAP)
    node->items = g_ptr_array_new_with_free_func((GDestroyNotify)node_free);
  if (kind == NODE_MAP)
    node->keys = g_ptr_array_new_with_free_func((GDestroyNotify)node_free);
  if (place && place->source) {
    node->source = g_ref_string_acquire(place->source);
    node->line = place->line;
    node->column = place->column;
  }
  return node;
}

Node *node_copy(const Node *node) {
  Node *copy = node_new(node->kind, node->text, node);
  copy->quoted = node->quoted;
  for (int i = 0; i < node_length(node); i++) {
    g_ptr_array_add(copy->items, node_copy(node_item(node, i)));
    if (node->keys)
      g_ptr_array_add(copy->keys, node_copy(node_key(node, i)));
  }
  return copy;
}

void node_free(Node *node) {
  g_clear_pointer(&node->keys, g_ptr_array_unref);
  g_clear_pointer(&node->items, g_ptr_array_unref);
  g_clear_pointer(&node->source, g_ref_string_release);
  g_free(node->text);
  g_free(node);
}

int node_find(const Node *map, const char *key) {
  for (int i = 0; map && map->kind == NODE_MAP && i < node_length(map); i++)
    if (g_ascii_strcasecmp(node_key(map, i)->text, key) == 0)
      return i;
  return -1;
}

Node *node_get(const Node *map, const char *key) {
  int i = node_find(map, key);
  return i >= 0 && node_item(map, i)->kind != NODE_NULL ? node_item(map, i) : NULL;
}

/* The slot of a key, which is added, with a null value, if it is absent. */
static Node **map_slot(Node *map, const char *key, const Node *place) {
  if (node_find(map, key) < 0) {
    g_ptr_array_add(map->keys, node_new(NODE_SCALAR, key, place));
    g_ptr_array_add(map->items, node_new(NODE_NULL, NULL, place));
  }
  return (Node **)&map->items->pdata[node_find(map, key)];
}

static void replace(Node **slot, Node *value) {
  node_free(*slot);
  *slot = value;
}

void node_put(Node *map, const char *key, Node *value) { replace(map_slot(map, key, value), value); }

void node_remove(Node *map, const char *key) {
  int i = node_find(map, key);
  if (i >= 0) {
    g_ptr_array_remove_index(map->keys, i);
    g_ptr_array_remove_index(map->items, i);
  }
}

/* The child at one component of a dotted path, or NULL. A node that is not a list stands for a list of one. */
static const Node *child_of(const Node *node, const char *step) {
  guint64 index = 0;
  if (!g_ascii_string_to_unsigned(step, 10, 0, G_MAXINT, &index, NULL))
    return node_get(node, step);
  if (node->kind != NODE_LIST)
    return index == 0 ? node : NULL;
  return index < (guint64)node_length(node) ? node_item(node, (int)index) : NULL;
}

const Node *node_nearest(const Node *root, const char *path) {
  g_auto(GStrv) steps = g_strsplit(path, ".", -1);
  for (char **step = steps; *step && child_of(root, *step); step++)
    root = child_of(root, *step);
  return root;
}

/* Follows one component of a dotted path, and returns the child's slot. The short forms of a study are expanded on the
 * way: a bare name becomes {type: name}, and a single item becomes a list of one. */
static Node **descend(Node **slot, const char *step, const char *path, const Node *place, GError **error) {
  guint64 index = 0;
  gboolean numbered = g_ascii_string_to_unsigned(step, 10, 0, G_MAXINT, &index, NULL);
  NodeKind wanted = numbered ? NODE_LIST : NODE_MAP;
  if (!numbered && (*slot)->kind == NODE_LIST) {
    if (node_length(*slot) == 1)
      return descend((Node **)&(*slot)->items->pdata[0], step, path, place, error);
    node_fail(place, error, "'%s' passes through a list: put the item's number, from 0, before '%s'", path, step);
    return NULL;
  }
  if ((*slot)->kind != wanted) {
    Node *inner = *slot;
    *slot = node_new(wanted, NULL, inner);
    if (inner->kind == NODE_NULL)
      node_free(inner);
    else if (numbered)
      g_ptr_array_add((*slot)->items, inner);
    else
      node_put(*slot, "type", inner);
  }
  if (!numbered)
    return map_slot(*slot, step, place);
  if (index > (guint64)node_length(*slot)) {
    node_fail(place, error, "'%s' names item %s of a list that has %d, counted from 0", path, step, node_length(*slot));
    return NULL;
  }
  if (index == (guint64)node_length(*slot))
    g_ptr_array_add((*slot)->items, node_new(NODE_NULL, NULL, place));
  return (Node **)&(*slot)->items->pdata[index];
}

gboolean node_set_path(Node *root, const char *path, Node *value, GError **error) {
  g_autoptr(Node) owned = value;
  g_autoptr(GString) dotted = g_string_new(path);
  g_string_replace(dotted, "[", ".", 0);
  g_string_replace(dotted, "]", "", 0);
  g_auto(GStrv) steps = g_strsplit(dotted->str, ".", -1);
  if (!*steps || g_strv_length(steps) > MAX_NESTING || g_strv_contains((const char *const *)steps, ""))
    return node_fail(value, error, "'%s' is not a dotted key, such as time.step", path);
  Node **slot = map_slot(root, steps[0], value);
  for (char **step = steps + 1; *step && slot; step++)
    slot = descend(slot, *step, path, value, error);
  if (slot)
    replace(slot, g_steal_pointer(&owned));
  return slot != NULL;
}

gboolean node_prefix_error(const Node *node, GError **error) {
  if (node->line)
    g_prefix_error(error, "%s:%d:%d: ", node->source, node->line, node->column);
  else if (node->source)
    g_prefix_error(error, "%s: ", node->source);
  if (error && *error)
    (*error)->code = HS_ERROR_INPUT;
  return FALSE;
}

gboolean node_fail(const Node *node, GError **error, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  g_propagate_error(error, g_error_new_valist(HS_ERROR, HS_ERROR_INPUT, format, arguments));
  va_end(arguments);
  return node_prefix_error(node, error);
}
