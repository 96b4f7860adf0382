/* Checking a study without running it. */
#include "base/log.h"
#include "stepping/control.h"

/* A chamber is also probed, since only its forcing shows whether there is a solution. */
gboolean hs_study_check(HsStudy *study, GError **error) {
  g_autoptr(HsState) state = state_initial(study, error);
  if (!state || !study->chamber)
    return state != NULL;
  Ledger *ledger = ledger_new();
  g_autoptr(HsLog) log = log_new();
  g_autoptr(Mesh) fresh = mesh_copy(state->mesh);
  g_autoptr(GError) cause = NULL;
  Stepper *stepper = stepper_new(study, fresh, ledger, log);
  stepper_probe(stepper, state, control_instant(state), &cause);
  stepper_free(stepper);
  ledger_free(ledger);
  if (!g_error_matches(cause, HS_ERROR, HS_ERROR_INPUT))
    return TRUE;
  g_propagate_error(error, g_steal_pointer(&cause));
  return node_blame(node_nearest(study->root, "chamber"), error);
}
