/* Decoding, YAML, parameter tables, formulas, outlines and the search for a count of nodes that meshes. */
#include "config/yaml.h"
#include "study/resolve.h"
#include "study/stored.h"
#include "target.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  g_autoptr(GError) error = NULL;
  g_autofree char *text = hs_text_decode("input", (const char *)data, size, &error);
  Node *root = text ? node_parse("input", TRUE, text, &error) : NULL;
  /* A made-up path could name any file or plugin on this machine. */
  g_autofree char *lower = root ? g_ascii_strdown(text, -1) : NULL;
  if (root && (root->kind != NODE_MAP || strstr(lower, "file") || strstr(lower, "script") ||
               strstr(lower, "plugin_path") || strchr(lower, '\\'))) {
    g_free(node_to_yaml(root, TRUE));
    node_free(root);
    return 0;
  }
  g_autoptr(HsStudy) study = root ? study_resolve("input", root, HS_ALL_ORDERS, &error) : NULL;
  check_outcome(study, error);
  if (study) {
    /* What it writes, it reads back as the same study. */
    g_autofree char *yaml = hs_study_to_yaml(study);
    g_autoptr(HsStudy) again = study_continue(study, "resolved", yaml, &(Provenance){0}, &error);
    g_assert_no_error(error);
    g_assert_nonnull(again);
  }
  return 0;
}
