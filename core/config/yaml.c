/* Between text and trees, by libyaml. Its event interface lets the limits act before anything large is built. */
#include "config/yaml.h"

#include "base/limits.h"

#include <string.h>
#include <yaml.h>

typedef struct {
  yaml_parser_t parser;
  yaml_event_t event;
  Node place; /* of the present event */
  const char *text;
  gboolean has_lines;
  GHashTable *anchors;     /* from an anchor's name to a copy of its node */
  gsize n_values, n_bytes; /* read so far, with aliases expanded */
} Reader;

/* A map of scalars is written on one line if it is nested more deeply than this. */
enum { DEEPEST_BLOCK_MAP = 2 };

static void move_to(Reader *reader, size_t line, size_t column) {
  reader->place.line = reader->has_lines ? (int)line + 1 : 0;
  reader->place.column = (int)column + 1;
}

/* Looks for a Markdown fence and for indentation by a tab. For these two mistakes, libyaml's error does not name the
 * cause, and is often on a later line. Returns FALSE with an error if either is found. */
static gboolean check_common_mistakes(Reader *reader, size_t last_line, GError **error) {
  g_auto(GStrv) lines = g_strsplit(reader->text, "\n", -1);
  for (size_t k = 0; lines[k]; k++) {
    const char *line = lines[k], *first = line + strspn(line, " \t");
    move_to(reader, k, strspn(line, " "));
    if (g_str_has_prefix(first, "```") || g_str_has_prefix(first, "~~~"))
      return node_fail(&reader->place, error,
                       "this line is a Markdown fence, which is no part of a study; delete it and its twin");
    if (k + 1 >= last_line && k <= last_line && line[strspn(line, " ")] == '\t' && *first && *first != '#')
      return node_fail(&reader->place, error,
                       "this is not valid YAML: the line is indented with a tab; indent with spaces, not tabs");
  }
  return TRUE;
}

static gboolean fail_syntax(Reader *reader, GError **error) {
  const yaml_parser_t *parser = &reader->parser;
  if (parser->error != YAML_READER_ERROR && !check_common_mistakes(reader, parser->problem_mark.line, error))
    return FALSE;
  size_t line = parser->problem_mark.line, column = parser->problem_mark.column;
  gboolean tab = FALSE;
  if (parser->error == YAML_READER_ERROR)
    for (size_t i = 0; i < parser->problem_offset && reader->text[i]; i++) {
      line += reader->text[i] == '\n';
      column = reader->text[i] == '\n' ? 0 : column + 1;
    }
  else
    tab = *g_utf8_offset_to_pointer(
              reader->text, (glong)MIN(parser->problem_mark.index, (size_t)g_utf8_strlen(reader->text, -1))) == '\t';
  move_to(reader, line, column);
  return node_fail(&reader->place, error, "this is not valid YAML: %s%s%s%s", parser->problem ? parser->problem : "",
                   parser->context ? " " : "", parser->context ? parser->context : "",
                   tab                                  ? "; indent with spaces, not tabs"
                   : parser->error == YAML_READER_ERROR ? "; save the file as UTF-8"
                                                        : "");
}

static gboolean next_event(Reader *reader, GError **error) {
  yaml_event_delete(&reader->event);
  if (!yaml_parser_parse(&reader->parser, &reader->event))
    return fail_syntax(reader, error);
  move_to(reader, reader->event.start_mark.line, reader->event.start_mark.column);
  return TRUE;
}

/* Counts a node, and all below it, against the limits. */
static gboolean count_against_limits(Reader *reader, const Node *node, int depth, GError **error) {
  reader->n_bytes += node->text ? strlen(node->text) : 0;
  if (depth > MAX_NESTING)
    return node_fail(&reader->place, error, "the nesting passes the limit of %d levels", MAX_NESTING);
  if (++reader->n_values > MAX_STUDY_VALUES || reader->n_bytes > MAX_EXPANDED_BYTES)
    return node_fail(&reader->place, error,
                     "with its aliases expanded, the study passes the limit of %d values or %d MiB", MAX_STUDY_VALUES,
                     MAX_EXPANDED_BYTES >> 20);
  for (int i = 0; i < node_length(node); i++)
    if (!count_against_limits(reader, node_item(node, i), depth + 1, error) ||
        (node->keys && !count_against_limits(reader, node_key(node, i), depth + 1, error)))
      return FALSE;
  return TRUE;
}

static Node *read_node(Reader *reader, int depth, GError **error);

/* The merge key "<<" copies the entries of other maps, except for the keys that this map already has. */
static gboolean merge(Node *map, const Node *from, GError **error) {
  if (from->kind != NODE_MAP && from->kind != NODE_LIST)
    return node_fail(from, error, "'<<' takes a map, or a list of maps");
  for (int i = 0; i < node_length(from); i++) {
    if (from->kind == NODE_LIST && !merge(map, node_item(from, i), error))
      return FALSE;
    if (from->kind == NODE_MAP && node_find(map, node_key(from, i)->text) < 0 && node_length(map) <= MAX_KEYS) {
      g_ptr_array_add(map->keys, node_copy(node_key(from, i)));
      g_ptr_array_add(map->items, node_copy(node_item(from, i)));
    }
  }
  return TRUE;
}

static gboolean read_key(Reader *reader, Node *map, int depth, GError **error) {
  g_autoptr(Node) key = read_node(reader, depth, error);
  if (!key)
    return FALSE;
  if (key->kind != NODE_SCALAR)
    return node_fail(key, error, "a key must be a name");
  int earlier = node_find(map, key->text);
  if (earlier >= 0)
    return node_fail(
        key, error, "duplicate key '%s': it is already set on line %d%s", key->text, node_key(map, earlier)->line,
        g_str_equal(key->text, node_key(map, earlier)->text) ? "" : ", and letter case does not tell keys apart");
  if (node_length(map) >= MAX_KEYS)
    return node_fail(key, error, "this map passes the limit of %d keys", MAX_KEYS);
  g_ptr_array_add(map->keys, g_steal_pointer(&key));
  return next_event(reader, error);
}

static gboolean read_items(Reader *reader, Node *node, int depth, GError **error) {
  while (next_event(reader, error)) {
    if (reader->event.type == YAML_SEQUENCE_END_EVENT || reader->event.type == YAML_MAPPING_END_EVENT) {
      g_autoptr(Node) merged = node_get(node, "<<") ? node_copy(node_get(node, "<<")) : NULL;
      node_remove(node, "<<");
      return !merged || merge(node, merged, error);
    }
    if (node->kind == NODE_MAP && !read_key(reader, node, depth + 1, error))
      return FALSE;
    Node *item = read_node(reader, depth + 1, error);
    if (!item)
      return FALSE;
    g_ptr_array_add(node->items, item);
  }
  return FALSE;
}

static Node *scalar_node(const Reader *reader) {
  static const char *const nulls[] = {"", "~", "null", "Null", "NULL", NULL};
  const char *text = (const char *)reader->event.data.scalar.value;
  gboolean quoted = reader->event.data.scalar.style != YAML_PLAIN_SCALAR_STYLE;
  if (!quoted && g_strv_contains(nulls, text))
    return node_new(NODE_NULL, NULL, &reader->place);
  Node *node = node_new(NODE_SCALAR, text, &reader->place);
  node->quoted = quoted;
  return node;
}

static Node *read_node(Reader *reader, int depth, GError **error) {
  const yaml_event_t *event = &reader->event;
  if (event->type == YAML_ALIAS_EVENT) {
    const Node *target = g_hash_table_lookup(reader->anchors, event->data.alias.anchor);
    if (!target)
      node_fail(&reader->place, error, "no anchor &%s is complete before this alias", event->data.alias.anchor);
    return target && count_against_limits(reader, target, depth, error) ? node_copy(target) : NULL;
  }
  g_autoptr(Node) node = NULL;
  g_autofree char *anchor = NULL;
  if (event->type == YAML_SCALAR_EVENT) {
    node = scalar_node(reader);
    anchor = g_strdup((const char *)event->data.scalar.anchor);
  } else if (event->type == YAML_SEQUENCE_START_EVENT) {
    node = node_new(NODE_LIST, NULL, &reader->place);
    anchor = g_strdup((const char *)event->data.sequence_start.anchor);
  } else {
    node = node_new(NODE_MAP, NULL, &reader->place);
    anchor = g_strdup((const char *)event->data.mapping_start.anchor);
  }
  if (!count_against_limits(reader, node, depth, error) || (node->items && !read_items(reader, node, depth, error)) ||
      (anchor && !count_against_limits(reader, node, depth, error)))
    return NULL;
  if (anchor)
    g_hash_table_insert(reader->anchors, g_steal_pointer(&anchor), node_copy(node));
  return g_steal_pointer(&node);
}

/* Empty documents, as after a closing "---", do not count. */
static Node *read_stream(Reader *reader, GError **error) {
  g_autoptr(Node) root = node_new(NODE_NULL, NULL, &reader->place);
  while (next_event(reader, error)) {
    if (reader->event.type == YAML_STREAM_END_EVENT)
      return g_steal_pointer(&root);
    if (reader->event.type != YAML_DOCUMENT_START_EVENT)
      continue;
    g_autoptr(Node) document = next_event(reader, error) ? read_node(reader, 0, error) : NULL;
    if (!document)
      return NULL;
    if (document->kind == NODE_NULL)
      continue;
    if (root->kind != NODE_NULL) {
      node_fail(document, error, "a second YAML document starts here, and a study is one document");
      return NULL;
    }
    node_free(root);
    root = g_steal_pointer(&document);
  }
  return NULL;
}

Node *node_parse(const char *source, gboolean has_lines, const char *text, GError **error) {
  Reader reader = {.place = {.source = g_ref_string_new(source)},
                   .text = text,
                   .has_lines = has_lines,
                   .anchors = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)node_free)};
  move_to(&reader, 0, 0);
  yaml_parser_initialize(&reader.parser);
  yaml_parser_set_input_string(&reader.parser, (const unsigned char *)text, strlen(text));
  Node *root = read_stream(&reader, error);
  yaml_event_delete(&reader.event);
  yaml_parser_delete(&reader.parser);
  g_hash_table_unref(reader.anchors);
  g_ref_string_release(reader.place.source);
  return root;
}

static int append_text(void *text, unsigned char *bytes, size_t length) {
  g_string_append_len(text, (const char *)bytes, (gssize)length);
  return 1;
}

static gboolean holds_only_scalars(const Node *node) {
  for (int i = 0; i < node_length(node); i++)
    if (node_item(node, i)->items)
      return FALSE;
  return TRUE;
}

static void emit(yaml_emitter_t *emitter, const Node *node, gboolean flow, int depth) {
  yaml_event_t event;
  flow = flow || (holds_only_scalars(node) && (node->kind == NODE_LIST || depth > DEEPEST_BLOCK_MAP));
  if (node->kind == NODE_MAP)
    yaml_mapping_start_event_initialize(&event, NULL, NULL, 1,
                                        flow ? YAML_FLOW_MAPPING_STYLE : YAML_BLOCK_MAPPING_STYLE);
  else if (node->kind == NODE_LIST)
    yaml_sequence_start_event_initialize(&event, NULL, NULL, 1,
                                         flow ? YAML_FLOW_SEQUENCE_STYLE : YAML_BLOCK_SEQUENCE_STYLE);
  else {
    g_autofree char *text = g_utf8_make_valid(node->text ? node->text : "null", -1);
    yaml_scalar_event_initialize(&event, NULL, NULL, (yaml_char_t *)text, -1, 1, 1,
                                 node->quoted ? YAML_DOUBLE_QUOTED_SCALAR_STYLE : YAML_ANY_SCALAR_STYLE);
  }
  yaml_emitter_emit(emitter, &event);
  if (!node->items)
    return;
  for (int i = 0; i < node_length(node); i++) {
    if (node->keys)
      emit(emitter, node_key(node, i), flow, depth + 1);
    emit(emitter, node_item(node, i), flow, depth + 1);
  }
  if (node->kind == NODE_MAP)
    yaml_mapping_end_event_initialize(&event);
  else
    yaml_sequence_end_event_initialize(&event);
  yaml_emitter_emit(emitter, &event);
}

char *node_to_yaml(const Node *node, gboolean one_line) {
  if (one_line && !node->items)
    return g_strdup(node->text ? node->text : "null");
  GString *text = g_string_new(NULL);
  yaml_emitter_t emitter;
  yaml_event_t event;
  yaml_emitter_initialize(&emitter);
  yaml_emitter_set_output(&emitter, append_text, text);
  yaml_emitter_set_unicode(&emitter, 1);
  yaml_emitter_set_width(&emitter, -1);
  yaml_stream_start_event_initialize(&event, YAML_UTF8_ENCODING);
  yaml_emitter_emit(&emitter, &event);
  yaml_document_start_event_initialize(&event, NULL, NULL, NULL, 1);
  yaml_emitter_emit(&emitter, &event);
  emit(&emitter, node, one_line, 0);
  yaml_document_end_event_initialize(&event, 1);
  yaml_emitter_emit(&emitter, &event);
  yaml_emitter_flush(&emitter);
  yaml_emitter_delete(&emitter);
  return one_line ? g_strchomp(g_string_free(text, FALSE)) : g_string_free(text, FALSE);
}
