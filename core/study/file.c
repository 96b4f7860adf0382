/* A study file, its overrides, and the cases of its sweep. */
#include "base/limits.h"
#include "config/bind.h"
#include "config/values.h"
#include "config/yaml.h"
#include "element/order.h"
#include "study/resolve.h"

#include <heleshaw/text.h>
#include <string.h>

struct HsStudyFile {
  char *path;
  char *reference; /* the file of compare.reference, or NULL */
  Node *root;
  const Node *sweep;
  int n_cases;
  int orders; /* of element, that the program honours */
};

void hs_study_file_free(HsStudyFile *file) {
  g_clear_pointer(&file->root, node_free);
  g_free(file->path);
  g_free(file->reference);
  g_free(file);
}

/* Applies one `key.path=value`. After "sweep.", the rest of the path is a single key, since swept keys are themselves
 * dotted. An override of a swept key removes that key from the sweep, which would otherwise undo the override. */
static gboolean apply_override(Node *root, const char *override, GError **error) {
  g_autofree char *source = g_strconcat("--set ", override, NULL);
  const char *equals = strchr(override, '=');
  if (!equals || !g_utf8_validate(override, -1, NULL))
    return hs_fail(error, HS_ERROR_INPUT, "%s: expected key.path=value, in UTF-8", source);
  g_autofree char *path = g_strstrip(g_strndup(override, equals - override));
  Node *value = node_parse(source, FALSE, equals + 1, error);
  if (!value)
    return FALSE;
  if (g_str_has_prefix(path, "sweep.") && !node_get(root, "sweep"))
    node_put(root, "sweep", node_new(NODE_MAP, NULL, value));
  Node *sweep = node_get(root, "sweep");
  if (sweep && sweep->kind == NODE_MAP && g_str_has_prefix(path, "sweep.")) {
    node_put(sweep, path + strlen("sweep."), value);
    return TRUE;
  }
  node_remove(sweep, path);
  return node_set_path(root, path, value, error);
}

static gboolean is_within(const char *key, const char *outer) {
  gsize length = strlen(outer);
  return g_ascii_strncasecmp(key, outer, length) == 0 && (!key[length] || key[length] == '.' || key[length] == '[');
}

static gboolean read_sweep(HsStudyFile *file, GError **error) {
  const Node *sweep = file->sweep = node_get(file->root, "sweep");
  file->n_cases = 1;
  if (sweep && sweep->kind != NODE_MAP)
    return node_fail(sweep, error, "sweep must be a map from dotted keys to lists");
  for (int k = 0; k < hs_study_file_n_keys(file); k++) {
    const Node *key = node_key(sweep, k), *values = node_item(sweep, k);
    if (values->kind != NODE_LIST || node_length(values) == 0)
      return node_fail(values, error, "the swept key '%s' needs a list of values", key->text);
    if (is_within(key->text, "sweep") || is_within(key->text, "compare") || is_within(key->text, "output.directory"))
      return node_fail(key, error, "'%s' cannot be swept", key->text);
    for (int earlier = 0; earlier < k; earlier++)
      if (is_within(node_key(sweep, earlier)->text, key->text))
        return node_fail(key, error, "'%s' would overwrite the swept key '%s'; put it first", key->text,
                         node_key(sweep, earlier)->text);
    if ((gint64)file->n_cases * node_length(values) > MAX_CASES)
      return node_fail(key, error, "the sweep passes the limit of %d cases", MAX_CASES);
    file->n_cases *= node_length(values);
  }
  return TRUE;
}

static gboolean read_compare(HsStudyFile *file, GError **error) {
  const Node *compare = node_get(file->root, "compare"), *reference = node_get(compare, "reference");
  g_autoptr(GPtrArray) names = g_ptr_array_new();
  g_ptr_array_add(names, "reference");
  if (compare && !check_keys(compare, names, "compare", error))
    return FALSE;
  if (reference && !file->sweep)
    return node_fail(compare, error, "compare needs a sweep; for one case, sweep a key over a list of one value");
  return !reference || (file->reference = bind_input_path(file->path, reference, G_FILE_TEST_IS_REGULAR, error));
}

HsStudyFile *hs_study_file_read(const char *path, const char *const *overrides, GError **error) {
  g_autofree char *text = hs_text_read(path, MAX_STUDY_BYTES, error);
  return text ? hs_study_file_parse(path, text, overrides, error) : NULL;
}

HsStudyFile *hs_study_file_parse(const char *path, const char *text, const char *const *overrides, GError **error) {
  g_autoptr(HsStudyFile) file = g_new0(HsStudyFile, 1);
  file->path = g_strdup(path);
  file->orders = LOW_ORDERS;
  g_autoptr(GString) plain = g_string_new(text);
  g_string_replace(plain, "\xc2\xa0", " ", 0); /* no-break spaces, as pasted from a page */
  if (!(file->root = node_parse(path, TRUE, plain->str, error)))
    return NULL;
  if (file->root->kind != NODE_MAP) {
    node_fail(file->root, error, "a study is a map of keys, with at least physics, shape and time");
    return NULL;
  }
  for (; overrides && *overrides; overrides++)
    if (!apply_override(file->root, *overrides, error))
      return NULL;
  return read_sweep(file, error) && read_compare(file, error) ? g_steal_pointer(&file) : NULL;
}

void hs_study_file_allow_orders(HsStudyFile *file, int orders) { file->orders = orders; }

int hs_study_file_n_keys(const HsStudyFile *file) { return file->sweep ? node_length(file->sweep) : 0; }
int hs_study_file_n_cases(const HsStudyFile *file) { return file->n_cases; }
int hs_study_file_n_values(const HsStudyFile *file, int key) { return (int)node_item(file->sweep, key)->items->len; }
const char *hs_study_file_key(const HsStudyFile *file, int key) { return node_key(file->sweep, key)->text; }
char *hs_study_file_to_yaml(const HsStudyFile *file) { return node_to_yaml(file->root, FALSE); }
const char *hs_study_file_reference(const HsStudyFile *file) { return file->reference; }

/* The first key changes slowest. */
static const Node *swept_value(const HsStudyFile *file, int case_index, int key) {
  for (int later = hs_study_file_n_keys(file) - 1; later > key; later--)
    case_index /= hs_study_file_n_values(file, later);
  return node_item(node_item(file->sweep, key), case_index % hs_study_file_n_values(file, key));
}

char *hs_study_file_value(const HsStudyFile *file, int case_index, int key) {
  return node_to_yaml(swept_value(file, case_index, key), TRUE);
}

HsStudy *hs_study_file_resolve(const HsStudyFile *file, int case_index, GError **error) {
  g_autoptr(Node) root = node_new(NODE_MAP, NULL, file->root);
  for (int i = 0; i < node_length(file->root); i++)
    if (node_item(file->root, i) != file->sweep) {
      g_ptr_array_add(root->keys, node_copy(node_key(file->root, i)));
      g_ptr_array_add(root->items, node_copy(node_item(file->root, i)));
    }
  for (int k = 0; k < hs_study_file_n_keys(file); k++)
    if (!node_set_path(root, hs_study_file_key(file, k), node_copy(swept_value(file, case_index, k)), error))
      return NULL;
  return study_resolve(file->path, g_steal_pointer(&root), file->orders, error);
}

HsStudy *hs_study_load(const char *path, const char *const *overrides, GError **error) {
  return hs_study_load_for_orders(path, overrides, LOW_ORDERS, error);
}

HsStudy *hs_study_load_for_orders(const char *path, const char *const *overrides, int orders, GError **error) {
  g_autoptr(HsStudyFile) file = hs_study_file_read(path, overrides, error);
  if (!file)
    return NULL;
  if (hs_study_file_n_keys(file) > 0) {
    node_fail(file->sweep, error, "this study is a sweep; resolve its cases one by one");
    return NULL;
  }
  hs_study_file_allow_orders(file, orders);
  return hs_study_file_resolve(file, 0, error);
}
