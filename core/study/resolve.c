#include "study/resolve.h"

#include "config/constants.h"
#include "study/analysis.h"
#include "study/build.h"
#include "study/study.h"

#include <heleshaw/text.h>

HsStudy *study_resolve(const char *path, Node *root, int program_orders, GError **error) {
  g_autoptr(HsStudy) study = study_build(path, root, program_orders, error);
  if (!study || !study_check_analysis(study, error))
    return NULL;
  constants_check_use(study->model.constants, study->config.log);
  return g_steal_pointer(&study);
}

HsStudy *hs_study_refined(const HsStudy *study, double refinement, GError **error) {
  Node *root = node_copy(study->config.root);
  if (!isnan(refinement))
    node_set_path(root, "refinement", node_new(NODE_SCALAR, hs_format_number(refinement).text, root), NULL);
  return study_resolve(study->config.path, root, study->program_orders, error);
}
