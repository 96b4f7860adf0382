#include "backend.h"

#include <string.h>

void backend_forward_message(HsLog *log, const char *place, const char *message) {
  /* ParaView logs the first two messages for any channel that holds one instant at a time. The monitor has its own
   * messages, with advice, for the next two. The last concerns steering, which the monitor does not offer. */
  static const char *const ignored[] = {"New time step is not after", "Cannot produce requested time",
                                        "may not depend on simulation data", "bad X server connection",
                                        "cannot use steering"};
  for (gsize i = 0; i < G_N_ELEMENTS(ignored); i++)
    if (strstr(message, ignored[i]))
      return;
  g_autofree char *topic = g_strconcat("catalyst ", place, NULL), *text = g_utf8_make_valid(message, -1);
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

static void clear_integer_field(gpointer integer_field) { g_array_unref(((IntegerField *)integer_field)->values); }

GArray *backend_integer_fields(const HsState *state, gboolean of_rim) {
  const HsMesh *mesh = hs_state_mesh(state);
  const struct {
    const char *name;
    int (*at)(const HsState *state, int node);
    gboolean applies;
  } all[] = {{"drop", drop_at, TRUE}, {"kind", kind_at, mesh->rim.walls != NULL}, {"loop", loop_at, of_rim}};
  GArray *integer_fields = g_array_new(FALSE, FALSE, sizeof(IntegerField));
  g_array_set_clear_func(integer_fields, clear_integer_field);
  for (gsize k = 0; k < G_N_ELEMENTS(all); k++) {
    if (!all[k].applies || hs_state_find_field(state, all[k].name) >= 0)
      continue;
    IntegerField integer_field = {.name = all[k].name, .values = g_array_new(FALSE, FALSE, sizeof(int))};
    for (int i = 0; i < (of_rim ? mesh->rim.n_nodes : mesh->n_nodes); i++)
      g_array_append_vals(integer_field.values, &(int){all[k].at(state, i)}, 1);
    g_array_append_val(integer_fields, integer_field);
  }
  return integer_fields;
}
