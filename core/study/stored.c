#include "study/stored.h"

#include "config/yaml.h"
#include "study/resolve.h"
#include "study/study.h"

static char *child_path(const char *path, const Node *parent, int i) {
  if (parent->kind == NODE_LIST)
    return g_strdup_printf("%s.%d", path, i);
  return g_strconcat(path, *path ? "." : "", node_key(parent, i)->text, NULL);
}

typedef void (*Visitor)(const Node *node, const char *path, gpointer data);

static void visit(const Node *node, const char *path, Visitor visitor, gpointer data) {
  visitor(node, path, data);
  for (int i = 0; i < node_length(node); i++) {
    g_autofree char *inner = child_path(path, node, i);
    visit(node_item(node, i), inner, visitor, data);
  }
}

static void collect_derived(const Node *node, const char *path, gpointer keys) {
  if (node->derivable && node->left_out)
    g_strv_builder_add(keys, path);
}

static void collect_given(const Node *node, const char *path, gpointer keys) {
  if (!node->left_out)
    g_strv_builder_add(keys, path);
}

static void collect_files(const Node *node, const char *path, gpointer files) {
  if (node->is_path && node->text)
    g_strv_builder_add(files, node->text);
}

static char **collect(const HsStudy *study, Visitor visitor) {
  g_autoptr(Node) node = study_to_node(study);
  g_autoptr(GStrvBuilder) found = g_strv_builder_new();
  visit(node, "", visitor, found);
  return g_strv_builder_end(found);
}

Provenance study_provenance(const HsStudy *study) {
  return (Provenance){.given = collect(study, collect_given), .derived = collect(study, collect_derived)};
}

void provenance_clear(Provenance *provenance) {
  g_clear_pointer(&provenance->given, g_strfreev);
  g_clear_pointer(&provenance->derived, g_strfreev);
}

char **study_input_files(const HsStudy *study) { return collect(study, collect_files); }

/* A monitor's file cannot change the results, and may be mended between two parts of a run. */
static void add_checksum(const Node *node, const char *path, gpointer checksums) {
  if (!node->is_path || !node->text || g_str_has_prefix(path, "monitors"))
    return;
  g_autoptr(GMappedFile) file = g_mapped_file_new(node->text, FALSE, NULL);
  g_autoptr(GBytes) bytes = file ? g_mapped_file_get_bytes(file) : g_bytes_new(NULL, 0);
  g_autofree char *digest = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, bytes),
                  *text = g_strconcat("sha256-", digest, NULL);
  node_put(checksums, path, node_new(NODE_SCALAR, text, NULL));
}

static Node *checksums_of(const Node *resolved) {
  Node *checksums = node_new(NODE_MAP, NULL, NULL);
  visit(resolved, "", add_checksum, checksums);
  return checksums;
}

char *hs_study_to_yaml(const HsStudy *study) {
  g_autoptr(Node) node = study_to_node(study);
  g_autoptr(Node) checksums = checksums_of(node);
  if (node_length(checksums))
    node_put(node, INPUTS, g_steal_pointer(&checksums));
  return node_to_yaml(node, FALSE);
}

typedef struct {
  const HsStudy *study;
  const Provenance *provenance;
} Comparison;

static gboolean refuse(Comparison comparison, const char *path, const Node *now, const Node *stored, GError **error) {
  g_autofree char *is = now ? node_to_yaml(now, TRUE) : g_strdup("not set");
  g_autofree char *was = stored ? node_to_yaml(stored, TRUE) : g_strdup("not set");
  return node_fail(study_node(comparison.study, path), error,
                   "cannot resume: %s is %s, and in the stored run it was %s; only time.end may change", path, is, was);
}

static gboolean was_given(const Provenance *provenance, const char *path, const Node *stored) {
  if (!stored || stored->left_out)
    return FALSE;
  if (provenance->given)
    return g_strv_contains((const char *const *)provenance->given, path);
  return stored->derivable && provenance->derived && !g_strv_contains((const char *const *)provenance->derived, path);
}

/* A default may differ from the stored value, as output.every does with a later end, or any default does after a new
 * release has changed it. The stored value is then used, as is a refinement that --converge has chosen. */
static gboolean compare(Comparison comparison, const char *path, const Node *now, const Node *stored, GError **error) {
  gboolean left_out = now ? now->left_out : stored && stored->derivable;
  if (g_str_equal(path, "time.end") || g_str_equal(path, "output.directory") ||
      (left_out && g_str_equal(path, "refinement")) || (left_out && !was_given(comparison.provenance, path, stored)))
    return TRUE;
  if (!now || !stored || now->kind != stored->kind || g_strcmp0(now->text, stored->text) != 0 ||
      (now->kind == NODE_LIST && node_length(now) != node_length(stored)))
    return refuse(comparison, path, now, stored, error);
  for (int i = 0; i < node_length(now); i++) {
    g_autofree char *inner = child_path(path, now, i);
    const Node *before = now->keys ? node_get(stored, node_key(now, i)->text) : node_item(stored, i);
    if (!compare(comparison, inner, node_item(now, i), before, error))
      return FALSE;
  }
  for (int i = 0; stored->keys && i < node_length(stored); i++) {
    g_autofree char *inner = child_path(path, stored, i);
    if (!node_get(now, node_key(stored, i)->text) && !compare(comparison, inner, NULL, node_item(stored, i), error))
      return FALSE;
  }
  return TRUE;
}

/* Input files are identified by their checksums, so a project may have moved since it was stored. This gives the stored
 * study the present path of each. */
static void move_path(const Node *node, const char *path, gpointer stored) {
  if (node->is_path)
    node_set_path(stored, path, node_copy(node), NULL);
}

static gboolean check_inputs(const HsStudy *study, const Node *now, const Node *stored, const char *verb,
                             GError **error) {
  g_autoptr(Node) checksums = checksums_of(now);
  for (int i = 0; i < node_length(checksums); i++) {
    const char *key = node_key(checksums, i)->text;
    const Node *before = node_get(node_get(stored, INPUTS), key);
    if (!before || g_strcmp0(before->text, node_item(checksums, i)->text) != 0)
      return node_fail(study_node(study, key), error,
                       "cannot %s: the file of %s is not the one that the stored run read", verb, key);
  }
  return TRUE;
}

HsStudy *study_continue(const HsStudy *study, const char *stored_path, const char *stored_yaml,
                        const Provenance *provenance, GError **error) {
  g_autoptr(Node) now = study_to_node(study);
  g_autoptr(Node) root = node_parse(stored_path, FALSE, stored_yaml, error);
  if (root && root->kind != NODE_MAP)
    node_fail(root, error, "this is not a study");
  if (!root || root->kind != NODE_MAP || !check_inputs(study, now, root, "resume", error))
    return NULL;
  visit(now, "", move_path, root);
  /* Resolving the stored study again gives it the defaults of any keys that are newer than it. */
  g_autoptr(HsStudy) stored = study_resolve(stored_path, g_steal_pointer(&root), study->program_orders, error);
  if (!stored)
    return NULL;
  g_autoptr(Node) before = study_to_node(stored);
  if (!compare((Comparison){.study = study, .provenance = provenance}, "", now, before, error))
    return NULL;
  if (study->settings.time.end < stored->settings.time.end) {
    node_fail(study_node(study, "time.end"), error, "cannot resume: time.end is %g, earlier than the stored run's %g",
              study->settings.time.end, stored->settings.time.end);
    return NULL;
  }
  if (stored->settings.mesh.order == study->settings.mesh.order)
    stored->order_held_by = g_strdupv(study->order_held_by);
  stored->settings.time.end = study->settings.time.end;
  stored->method.frames.times = study->method.frames.times ? g_array_ref(study->method.frames.times) : NULL;
  return g_steal_pointer(&stored);
}

gboolean study_check_inputs(const HsStudy *stored, GError **error) {
  g_autoptr(Node) resolved = study_to_node(stored);
  return check_inputs(stored, resolved, stored->config.root, "verify", error);
}
