#include "study/analysis.h"

#include "rim/rim.h"
#include "study/build.h"
#include "study/study.h"

#include <heleshaw/text.h>

HsStudy *study_with_value(const HsStudy *study, double value, GError **error) {
  const char *key = study->settings.analysis.continuation.key;
  g_autoptr(Node) root = study_to_node(study);
  node_remove(root, "analysis");
  node_remove(root, "monitors");
  Node *number =
      key ? node_new(NODE_SCALAR, hs_format_number(value).text, study_node(study, "analysis.continuation.to")) : NULL;
  return !key || node_set_path(root, key, number, error)
             ? study_build(study->config.path, g_steal_pointer(&root), study->program_orders, error)
             : NULL;
}

static gboolean is_physical(const char *key) {
  return g_regex_match_simple("^(physics|constants|shape|chamber|couplings)[.[]", key, G_REGEX_CASELESS, 0);
}

static gboolean check_continuation(const HsStudy *study, GError **error) {
  const ContinuationSection *continuation = &study->settings.analysis.continuation;
  const Node *node = study_node(study, "analysis.continuation.key");
  if (!continuation->key || isnan(continuation->to))
    return node_fail(node, error, "a continuation needs both key and to, as in {key: constants.chi, to: 8}");
  double start = hs_study_number(study, continuation->key);
  if (!is_physical(continuation->key))
    return node_fail(
        node, error,
        "'%s' is no part of the problem; the key must be under physics, constants, shape, chamber or couplings",
        continuation->key);
  if (g_regex_match_simple("^chamber\\.(walls|obstacles|rounding|ports[.[][0-9]+]?\\.(from|to))", continuation->key,
                           G_REGEX_CASELESS, 0))
    return node_fail(node, error, "a continuation cannot move walls or ports, as '%s' would; a sweep over that key can",
                     continuation->key);
  if (isnan(start))
    return node_fail(
        node, error,
        "the study has no number at '%s' for the continuation to start from; heleshaw check prints all its keys",
        continuation->key);
  if (start == continuation->to)
    return node_fail(study_node(study, "analysis.continuation.to"), error, "%s is %g already", continuation->key,
                     start);
  if ((continuation->back_to - start) * (continuation->to - start) > 0)
    return node_fail(study_node(study, "analysis.continuation.back_to"), error,
                     "back_to and to must lie on opposite sides of %g, where the branch starts", start);
  g_autoptr(HsStudy) last = study_with_value(study, continuation->to, error);
  return last != NULL;
}

gboolean study_check_analysis(const HsStudy *study, GError **error) {
  const ContinuationSection *continuation = &study->settings.analysis.continuation;
  if (!study_has_analysis(study))
    return TRUE;
  if (study->settings.mesh.motion == MOTION_FLUID)
    return node_fail(study_node(study, "mesh.motion"), error,
                     "an analysis needs a mesh that can stand still; leave out mesh.motion");
  if (rim_is_unbounded(study->domain.rim))
    return node_fail(study_node(study, "analysis"), error, "an analysis cannot follow an unbounded fluid");
  return (!continuation->key && isnan(continuation->to) && isnan(continuation->back_to) && !continuation->switches) ||
         check_continuation(study, error);
}
