/* Arrays are inline base64, so that a frame is well-formed XML and keeps every bit. */
#include "results/vtu.h"

#include "rim/rim.h"
#include "state/state.h"

#include <heleshaw/text.h>

enum { VTK_TRIANGLE = 5, VTK_QUADRATIC_TRIANGLE = 22 };

/* Names need no escaping: a declared name is letters, digits and underscores. */
static void add_array(GString *xml, const char *type, const char *name, int components, const void *data,
                      guint64 size) {
  g_string_append_printf(xml, "<DataArray type=\"%s\" Name=\"%s\" NumberOfComponents=\"%d\" format=\"binary\">", type,
                         name, components);
  gsize start = xml->len;
  g_string_set_size(xml, start + (size + sizeof size) / 3 * 4 + 16);
  char *end = xml->str + start;
  int state = 0, saved = 0;
  end += g_base64_encode_step((const guchar *)&size, sizeof size, FALSE, end, &state, &saved);
  end += g_base64_encode_step(data, size, FALSE, end, &state, &saved);
  end += g_base64_encode_close(FALSE, end, &state, &saved);
  g_string_append(g_string_truncate(xml, end - xml->str), "</DataArray>\n");
}

/* VTK's vectors have three components. */
static void add_vectors(GString *xml, const char *name, gsize n, const HsVec2 *vectors) {
  g_autofree double *padded = g_new0(double, 3 * n);
  for (gsize i = 0; i < n; i++) {
    padded[3 * i] = vectors[i].x;
    padded[3 * i + 1] = vectors[i].y;
  }
  add_array(xml, "Float64", name, 3, padded, 3 * n * sizeof(double));
}

static void add_cells(GString *xml, const HsMesh *mesh) {
  gsize n = mesh->n_cells;
  g_autofree gint32 *offsets = g_new(gint32, n);
  g_autofree guint8 *types = g_new(guint8, n);
  for (int c = 0; c < mesh->n_cells; c++) {
    offsets[c] = (c + 1) * mesh->nodes_per_cell;
    types[c] = mesh->order == 1 ? VTK_TRIANGLE : VTK_QUADRATIC_TRIANGLE;
  }
  add_array(xml, "Int32", "connectivity", 1, mesh->cells, n * mesh->nodes_per_cell * sizeof(gint32));
  add_array(xml, "Int32", "offsets", 1, offsets, n * sizeof(gint32));
  add_array(xml, "UInt8", "types", 1, types, n);
}

/* The array "drop" is left out if the study has a field of that name. */
static void add_drop_numbers(GString *xml, const HsState *state) {
  const HsMesh *mesh = hs_state_mesh(state);
  g_autofree gint32 *numbers = g_new(gint32, mesh->n_nodes);
  for (int i = 0; i < mesh->n_nodes; i++)
    numbers[i] = hs_state_drop_number(state, mesh->drop[i]);
  if (hs_state_find_field(state, "drop") < 0)
    add_array(xml, "Int32", "drop", 1, numbers, mesh->n_nodes * sizeof(gint32));
}

static void add_node_kinds(GString *xml, const HsState *state) {
  const HsMesh *mesh = hs_state_mesh(state);
  g_autofree gint32 *kinds = g_new(gint32, mesh->n_nodes);
  for (int i = 0; i < mesh->n_nodes; i++)
    kinds[i] = hs_rim_node_kind(&mesh->rim, i);
  if (rim_is_in_chamber(&mesh->rim) && hs_state_find_field(state, "kind") < 0)
    add_array(xml, "Int32", "kind", 1, kinds, mesh->n_nodes * sizeof(gint32));
}

enum { NO_MODE = -1 };

/* The array of a field has its name, and that of its eigenfunction K is NAME_K. If that is taken, as when the study has
 * the fields c and c_1, "_mode" is added to NAME until it is not. `taken` gets the new name, and owns it. */
static const char *array_name(GHashTable *taken, const char *field, int mode) {
  g_autoptr(GString) stem = g_string_new(field);
  char *name = mode == NO_MODE ? g_strdup(field) : g_strdup_printf("%s_%d", field, mode);
  while (g_hash_table_contains(taken, name)) {
    g_free(name);
    name = g_strdup_printf("%s_%d", g_string_append(stem, "_mode")->str, mode);
  }
  g_hash_table_add(taken, name);
  return name;
}

static void add_fields(GString *xml, const HsState *state, double *const *fields, int mode, GHashTable *taken) {
  gsize n = hs_state_mesh(state)->n_nodes;
  for (int f = 0; f < hs_state_n_fields(state); f++) {
    const char *name = array_name(taken, hs_state_field_name(state, f), mode);
    if (hs_state_field_components(state, f) == 2)
      add_vectors(xml, name, n, (const HsVec2 *)fields[f]);
    else
      add_array(xml, "Float64", name, 1, fields[f], n * sizeof(double));
  }
}

gboolean vtu_write(const char *path, const HsState *state, int n_modes, const Eigenfunction *modes, GError **error) {
  const HsMesh view = hs_state_frame_mesh(state), *mesh = &view;
  g_autoptr(GString) xml = g_string_new("<?xml version=\"1.0\"?>\n");
  g_string_append_printf(
      xml,
      "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\">\n"
      "<UnstructuredGrid>\n<FieldData>\n"
      "<DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" format=\"ascii\">%s</DataArray>\n"
      "</FieldData>\n<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n"
      "<PointData Scalars=\"pressure\" Vectors=\"velocity\">\n",
      G_BYTE_ORDER == G_LITTLE_ENDIAN ? "LittleEndian" : "BigEndian", hs_format_number(hs_state_time(state)).text,
      mesh->n_nodes, mesh->n_cells);
  g_autoptr(GHashTable) taken = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
  add_fields(xml, state, state->fields, NO_MODE, taken);
  for (int k = 0; k < n_modes; k++) {
    add_vectors(xml, array_name(taken, "displacement", k), mesh->n_nodes, modes[k].displacement);
    add_fields(xml, state, (double *const *)modes[k].fields->pdata, k, taken);
  }
  add_drop_numbers(xml, state);
  add_node_kinds(xml, state);
  g_string_append(xml, "</PointData>\n<Points>\n");
  add_vectors(xml, "Points", mesh->n_nodes, mesh->x);
  g_string_append(xml, "</Points>\n<Cells>\n");
  add_cells(xml, mesh);
  g_string_append(xml, "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  return hs_file_write(path, xml->str, xml->len, error);
}
