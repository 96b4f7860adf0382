#include "backend.h"

#include <string.h>

void backend_pass_on_complaint(HsLog *log, const char *place, const char *complaint) {
  /* The first two come with any channel that holds one instant at a time, and the next two are said with their cure.
   * Nothing here steers the run. */
  static const char *const idle[] = {"New time step is not after", "Cannot produce requested time",
                                     "may not depend on simulation data", "bad X server connection",
                                     "cannot use steering"};
  for (gsize i = 0; i < G_N_ELEMENTS(idle); i++)
    if (strstr(complaint, idle[i]))
      return;
  g_autofree char *topic = g_strconcat("catalyst ", place, NULL), *text = g_utf8_make_valid(complaint, -1);
  hs_warn(log, topic, "ParaView: %.400s", g_strstrip(g_strdelimit(text, "\n", ' ')));
}

void backend_claim_file(const HsFrame *frame, const char *name) {
  g_autoptr(GError) error = NULL;
  g_autofree char *path = hs_frame_claim_file(frame, name, &error);
  if (!path)
    hs_warn(frame->log, "catalyst claim", "--force will not remove a file of the script: %s", error->message);
}

static int drop_at(const HsState *state, int node) {
  return hs_state_drop_number(state, hs_state_mesh(state)->drop[node]);
}
static int kind_at(const HsState *state, int node) { return hs_rim_node_kind(&hs_state_mesh(state)->rim, node); }
static int loop_at(const HsState *state, int node) { return hs_state_mesh(state)->rim.loop[node]; }

static void clear_label(gpointer label) { g_array_unref(((Label *)label)->values); }

GArray *backend_labels(const HsState *state, gboolean of_rim) {
  const HsMesh *mesh = hs_state_mesh(state);
  const struct {
    const char *name;
    int (*at)(const HsState *state, int node);
    gboolean applies;
  } all[] = {{"drop", drop_at, TRUE}, {"kind", kind_at, mesh->rim.walls != NULL}, {"loop", loop_at, of_rim}};
  GArray *labels = g_array_new(FALSE, FALSE, sizeof(Label));
  g_array_set_clear_func(labels, clear_label);
  for (gsize k = 0; k < G_N_ELEMENTS(all); k++) {
    if (!all[k].applies || hs_state_find_field(state, all[k].name) >= 0)
      continue;
    Label label = {.name = all[k].name, .values = g_array_new(FALSE, FALSE, sizeof(int))};
    for (int i = 0; i < (of_rim ? mesh->rim.n_nodes : mesh->n_nodes); i++)
      g_array_append_vals(label.values, &(int){all[k].at(state, i)}, 1);
    g_array_append_val(labels, label);
  }
  return labels;
}
