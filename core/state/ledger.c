#include "state/ledger.h"

#include <heleshaw/vec2.h>

Ledger *ledger_new(void) {
  Ledger *ledger = g_new0(Ledger, 1);
  ledger->initial_loop_areas = g_array_new(FALSE, TRUE, sizeof(double));
  ledger->field_peaks = g_array_new(FALSE, TRUE, sizeof(double));
  ledger->fits = g_array_new(FALSE, TRUE, sizeof(ModeFit));
  ledger->controller.rates = g_array_new(FALSE, TRUE, sizeof(double));
  ledger->field_errors = g_array_new(FALSE, TRUE, sizeof(double));
  ledger->changes.vanished = g_array_new(FALSE, TRUE, sizeof(double));
  ledger->branch = (Branch){.direction = g_array_new(FALSE, TRUE, sizeof(double)),
                            .growths = g_array_new(FALSE, TRUE, sizeof(double)),
                            .first_eigenvalues = g_array_new(FALSE, TRUE, sizeof(HsVec2)),
                            .specials = g_array_new(FALSE, TRUE, sizeof(SpecialPoint))};
  return ledger;
}

void ledger_free(Ledger *ledger) {
  g_array_unref(ledger->initial_loop_areas);
  g_array_unref(ledger->field_peaks);
  g_array_unref(ledger->fits);
  g_array_unref(ledger->controller.rates);
  g_array_unref(ledger->field_errors);
  g_array_unref(ledger->changes.vanished);
  g_array_unref(ledger->branch.direction);
  g_array_unref(ledger->branch.growths);
  g_array_unref(ledger->branch.first_eigenvalues);
  g_array_unref(ledger->branch.specials);
  g_free(ledger);
}

void ledger_book(Ledger *ledger, Phase phase, double *since) {
  double now = seconds_now();
  ledger->phase_seconds[phase] += now - *since;
  *since = now;
}
