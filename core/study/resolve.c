#include "study/resolve.h"

#include "config/constants.h"
#include "study/analysis.h"
#include "study/build.h"
#include "study/study.h"

HsStudy *study_resolve(const char *path, Node *root, int program_orders, GError **error) {
  g_autoptr(HsStudy) study = study_build(path, root, program_orders, error);
  if (!study || !study_check_analysis(study, error))
    return NULL;
  constants_check_use(study->model.constants, study->config.log);
  return g_steal_pointer(&study);
}
