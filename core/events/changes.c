#include "events/changes.h"

#include "rim/areas.h"
#include "state/state.h"

const char *change_name(ChangeKind kind) {
  static const char *const names[N_CHANGES] = {"merge", "split", "vanish", "attach", "leave", "corner"};
  return names[kind];
}

static void change_clear(gpointer data) {
  Change *change = data;
  g_free(change->before);
  g_free(change->after);
}

ChangeHistory changes_new(const HsState *state) {
  const HsRim *rim = state_rim(state);
  g_autofree double *areas = rim_loop_areas(rim);
  ChangeHistory history = {
      .next_drop_number = state->mesh->view.n_drops,
      .vanished = g_array_set_size(g_array_new(FALSE, TRUE, sizeof(double)), hs_state_n_fields(state)),
      .initial_loop_areas = g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(double)), areas, rim->n_loops),
      .unwritten = g_array_new(FALSE, FALSE, sizeof(Change))};
  g_array_set_clear_func(history.unwritten, change_clear);
  return history;
}

void changes_clear(ChangeHistory *history) {
  g_clear_pointer(&history->vanished, g_array_unref);
  g_clear_pointer(&history->initial_loop_areas, g_array_unref);
  g_clear_pointer(&history->unwritten, g_array_unref);
}

void changes_archive(ChangeHistory *history, Archive *archive) {
  for (ChangeKind kind = 0; kind < N_CHANGES; kind++) {
    g_autofree char *key = g_strdup_printf("changes.counts[%d]", kind);
    archive_integer(archive, key, &history->counts[kind], OPTIONAL_KEY);
  }
  archive_integer(archive, "changes.crumbs", &history->crumbs, OPTIONAL_KEY);
  archive_integer(archive, "changes.drops_born", &history->next_drop_number, OPTIONAL_KEY);
  archive_real(archive, "changes.time", &history->time, OPTIONAL_KEY);
  archive_real(archive, "changes.vanished_area", &history->vanished_area, OPTIONAL_KEY);
  archive_reals(archive, "vanished", history->vanished->data, history->vanished->len, OPTIONAL_KEY);
  archive_reals(archive, "initial_loop_areas", history->initial_loop_areas->data, history->initial_loop_areas->len,
                REQUIRED_KEY);
}
