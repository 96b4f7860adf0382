#include "blueprint.h"

#include "backend.h"

typedef struct {
  GVariantBuilder *leaves;
  const char *name;
  int n_nodes;
} Channel;

static void G_GNUC_PRINTF(3, 4) put(const Channel *channel, GVariant *value, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  g_autofree char *tail = g_strdup_vprintf(format, arguments);
  va_end(arguments);
  g_autofree char *path = g_strdup_printf("catalyst/channels/%s/%s", channel->name, tail);
  g_variant_builder_add(channel->leaves, "{sv}", path, value);
}

static GVariant *text(const char *value) { return g_variant_new_string(value); }

static GVariant *integers(const GArray *values) {
  return g_variant_new_fixed_array(G_VARIANT_TYPE_INT32, values->data, values->len, sizeof(gint32));
}

/* Component k of a nodal field. VTK's vectors have a third component, which is zero here. */
static GVariant *component(const Channel *channel, const double *values, int n_components, int k) {
  g_autofree double *column = g_new0(double, channel->n_nodes);
  for (gsize i = 0; k < n_components && i < (gsize)channel->n_nodes; i++)
    column[i] = values[i * n_components + k];
  return g_variant_new_fixed_array(G_VARIANT_TYPE_DOUBLE, column, channel->n_nodes, sizeof(double));
}

static void put_field_metadata(const Channel *channel, const char *name) {
  put(channel, text("vertex"), "data/fields/%s/association", name);
  put(channel, text("mesh"), "data/fields/%s/topology", name);
  put(channel, text("false"), "data/fields/%s/volume_dependent", name);
}

static void put_fields(const Channel *channel, const HsState *state, gboolean of_rim) {
  for (int f = 0; f < hs_state_n_fields(state); f++) {
    const char *name = hs_state_field_name(state, f);
    put_field_metadata(channel, name);
    if (hs_state_field_components(state, f) == 1)
      put(channel, component(channel, hs_state_field(state, f), 1, 0), "data/fields/%s/values", name);
    else
      for (int k = 0; k < 3; k++)
        put(channel, component(channel, hs_state_field(state, f), 2, k), "data/fields/%s/values/%c", name, "xyz"[k]);
  }
  g_autoptr(GArray) integer_fields = backend_integer_fields(state, of_rim);
  for (guint k = 0; k < integer_fields->len; k++) {
    IntegerField integer_field = g_array_index(integer_fields, IntegerField, k);
    put_field_metadata(channel, integer_field.name);
    put(channel, integers(integer_field.values), "data/fields/%s/values", integer_field.name);
  }
}

/* The Mesh Blueprint has no quadratic triangle, so each is divided into the four linear triangles between its nodes. */
static GArray *triangles_of(const HsMesh *mesh) {
  static const int whole[] = {0, 1, 2}, quarters[] = {0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5};
  GArray *nodes = g_array_new(FALSE, FALSE, sizeof(int));
  for (int c = 0; c < mesh->n_cells; c++)
    for (gsize k = 0; k < (mesh->order == 1 ? G_N_ELEMENTS(whole) : G_N_ELEMENTS(quarters)); k++)
      g_array_append_val(nodes, hs_mesh_cell(mesh, c)[mesh->order == 1 ? whole[k] : quarters[k]]);
  return nodes;
}

static GArray *lines_of(const HsRim *rim) {
  GArray *nodes = g_array_new(FALSE, FALSE, sizeof(int));
  for (int i = 0; i < rim->n_nodes; i++)
    g_array_append_vals(nodes, (const int[]){i, rim->next[i]}, 2);
  return nodes;
}

static void put_channel(GVariantBuilder *leaves, const HsFrame *frame, gboolean of_rim) {
  const HsMesh view = hs_state_frame_mesh(frame->state), *mesh = &view;
  const Channel channel = {
      .leaves = leaves, .name = of_rim ? "rim" : "input", .n_nodes = of_rim ? mesh->rim.n_nodes : mesh->n_nodes};
  put(&channel, text("mesh"), "type");
  put(&channel, text("explicit"), "data/coordsets/coords/type");
  for (int k = 0; k < 3; k++)
    put(&channel, component(&channel, (const double *)mesh->x, 2, k), "data/coordsets/coords/values/%c", "xyz"[k]);
  g_autoptr(GArray) cells = of_rim ? lines_of(&mesh->rim) : triangles_of(mesh);
  put(&channel, text("unstructured"), "data/topologies/mesh/type");
  put(&channel, text("coords"), "data/topologies/mesh/coordset");
  put(&channel, text(of_rim ? "line" : "tri"), "data/topologies/mesh/elements/shape");
  put(&channel, integers(cells), "data/topologies/mesh/elements/connectivity");
  put_fields(&channel, frame->state, of_rim);
  put(&channel, g_variant_new_double(hs_state_time(frame->state)), "data/state/fields/TimeValue");
  for (int c = 0; c < frame->n_columns; c++)
    put(&channel, g_variant_new_double(frame->column_values[c]), "data/state/fields/%s", frame->column_names[c]);
}

GVariant *blueprint_of(const HsFrame *frame) {
  GVariantBuilder leaves;
  g_variant_builder_init(&leaves, G_VARIANT_TYPE_VARDICT);
  g_variant_builder_add(&leaves, "{sv}", "catalyst/state/timestep", g_variant_new_int64(frame->index));
  g_variant_builder_add(&leaves, "{sv}", "catalyst/state/time", g_variant_new_double(hs_state_time(frame->state)));
  put_channel(&leaves, frame, FALSE);
  put_channel(&leaves, frame, TRUE);
  return g_variant_builder_end(&leaves);
}
