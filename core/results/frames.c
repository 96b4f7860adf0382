#include "results/frames.h"

#include "element/reference.h"
#include "mesh/edge_table.h"
#include "results/folder.h"
#include "results/free_rim.h"
#include "rim/rim.h"

#include <heleshaw/text.h>
#include <string.h>

static const char *attribute(const char **names, const char **values, const char *name) {
  for (int i = 0; names[i]; i++)
    if (g_str_equal(names[i], name))
      return values[i];
  return "";
}

static gboolean damaged(const char *name, GError **error) {
  return hs_fail(error, HS_ERROR_INPUT, "%s: the file is damaged, or is not as a run wrote it", name);
}

static void note_time(GMarkupParseContext *context, const char *element, const char **names, const char **values,
                      gpointer times, GError **error) {
  double time = NAN;
  if (!g_str_equal(element, "DataSet"))
    return;
  if (hs_parse_number(attribute(names, values, "timestep"), &time))
    g_array_append_val(times, time);
  else
    damaged(element, error);
}

GArray *hs_stored_frame_times(const char *directory, GError **error) {
  g_autofree char *path = g_build_filename(directory, INDEX_FILE, NULL), *text = hs_text_read(path, G_MAXINT, error);
  g_autoptr(GArray) times = g_array_new(FALSE, FALSE, sizeof(double));
  if (!text)
    return NULL;
  const GMarkupParser parser = {.start_element = note_time};
  g_autoptr(GMarkupParseContext) context = g_markup_parse_context_new(&parser, 0, times, NULL);
  gboolean whole =
      g_markup_parse_context_parse(context, text, -1, NULL) && g_markup_parse_context_end_parse(context, NULL);
  for (guint i = 1; i < times->len; i++)
    whole = whole && g_array_index(times, double, i) > g_array_index(times, double, i - 1);
  return whole || damaged(path, error) ? g_steal_pointer(&times) : NULL;
}

typedef struct {
  HsStoredFrame *frame;
  char *name; /* of the binary array that has just been opened */
} Reader;

static void open_array(GMarkupParseContext *context, const char *element, const char **names, const char **values,
                       gpointer data, GError **error) {
  Reader *reader = data;
  g_clear_pointer(&reader->name, g_free);
  if (g_str_equal(attribute(names, values, "format"), "binary"))
    reader->name = g_strdup(attribute(names, values, "Name"));
  const GSList *parents = g_markup_parse_context_get_element_stack(context)->next;
  if (reader->name && parents && g_str_equal(parents->data, "PointData") &&
      g_str_equal(attribute(names, values, "type"), "Float64"))
    g_ptr_array_add(reader->frame->names, g_strdup(reader->name));
}

/* A decoded array starts with its length in bytes, which is skipped. */
static void read_array(Reader *reader, const char *text, gsize length) {
  guchar *decoded = g_malloc(length / 4 * 3 + 3);
  gsize size = g_base64_decode_step(text, length, decoded, &(int){0}, &(guint){0}), header = MIN(size, sizeof(guint64));
  g_hash_table_insert(reader->frame->arrays, g_steal_pointer(&reader->name),
                      g_bytes_new_with_free_func(decoded + header, size - header, g_free, decoded));
}

/* The arrays are nearly all of a file. They bypass the XML parser, which is slow on long texts. */
static gboolean read_arrays(HsStoredFrame *frame, const char *text, gsize length) {
  Reader reader = {.frame = frame};
  const GMarkupParser parser = {.start_element = open_array};
  g_autoptr(GMarkupParseContext) context = g_markup_parse_context_new(&parser, 0, &reader, NULL);
  gboolean parsed = TRUE;
  for (const char *end = text + length, *next; parsed && text < end; text = next) {
    const char *mark = memchr(text, reader.name ? '<' : '>', end - text);
    next = !mark ? end : reader.name ? mark : mark + 1;
    if (reader.name)
      read_array(&reader, text, next - text);
    else
      parsed = g_markup_parse_context_parse(context, text, next - text, NULL);
  }
  g_free(reader.name);
  return parsed && g_markup_parse_context_end_parse(context, NULL);
}

static const void *array_of(const HsStoredFrame *frame, const char *name, gsize element_size, int *n) {
  GBytes *bytes = g_hash_table_lookup(frame->arrays, name);
  gsize size = 0;
  const void *data = bytes ? g_bytes_get_data(bytes, &size) : NULL;
  *n = (int)MIN(size / element_size, G_MAXINT);
  return data;
}

const double *hs_stored_frame_field(const HsStoredFrame *frame, const char *name, int *n_components) {
  int n = 0;
  const double *values = array_of(frame, name, sizeof(double), &n);
  *n_components = n / frame->mesh.n_nodes;
  return g_strv_contains(hs_stored_frame_names(frame), name) && n % frame->mesh.n_nodes == 0 &&
                 (*n_components == 1 || *n_components == 3)
             ? values
             : NULL;
}

const double *frame_field(const HsStoredFrame *frame, const char *name) {
  int n_components = 0;
  const double *values = hs_stored_frame_field(frame, name, &n_components);
  return n_components == 1 ? values : NULL;
}

const HsMesh *hs_stored_frame_mesh(const HsStoredFrame *frame) { return &frame->mesh; }
const char *const *hs_stored_frame_names(const HsStoredFrame *frame) {
  return (const char *const *)frame->names->pdata;
}

static gboolean find_mesh(HsStoredFrame *frame) {
  HsMesh *mesh = &frame->mesh;
  int n_entries = 0;
  const double *points = array_of(frame, "Points", sizeof(double[3]), &mesh->n_nodes);
  mesh->cells = array_of(frame, "connectivity", sizeof(int), &n_entries);
  array_of(frame, "types", 1, &mesh->n_cells);
  mesh->nodes_per_cell = n_entries / MAX(mesh->n_cells, 1);
  mesh->order = mesh->nodes_per_cell / 3;
  mesh->is_subdivided = mesh->order == QUADRATIC;
  gboolean whole = mesh->n_cells > 0 && (mesh->nodes_per_cell == 3 || mesh->nodes_per_cell == 6);
  for (int k = 0; k < n_entries; k++)
    whole = whole && mesh->cells[k] >= 0 && mesh->cells[k] < mesh->n_nodes;
  mesh->x = frame->x = g_new(HsVec2, mesh->n_nodes);
  for (gsize i = 0; i < (gsize)mesh->n_nodes; i++) {
    frame->x[i] = hs_vec2(points[3 * i], points[3 * i + 1]);
    whole = whole && isfinite(hs_norm(frame->x[i]));
  }
  return whole;
}

static HsRimKind kind_between(gint32 from, gint32 to) {
  if (from == HS_NODE_FREE && to == HS_NODE_FREE)
    return HS_RIM_FREE;
  return from == HS_NODE_ON_WALL || to == HS_NODE_ON_WALL ? HS_RIM_WALL : HS_RIM_FLUX_PORT;
}

/* The rim's nodes come first and in order, and its edges are the sides that belong to only one cell. */
static gboolean find_loops(HsStoredFrame *frame) {
  HsMesh *mesh = &frame->mesh;
  g_autoptr(GHashTable) sides = edge_table_new();
  for (int c = 0; c < mesh->n_cells; c++)
    for (int a = 0; a < 3; a++)
      edge_table_set(sides, hs_mesh_cell(mesh, c)[a], hs_mesh_cell(mesh, c)[(a + 1) % 3], 0);
  g_autoptr(GArray) counts = g_array_new(FALSE, FALSE, sizeof(int));
  for (int first = 0, end = 0; end + mesh->order <= mesh->n_nodes; end += mesh->order) {
    int closing = edge_table_get(sides, end, first) - edge_table_get(sides, first, end);
    int onward = edge_table_get(sides, end, end + mesh->order) - edge_table_get(sides, end + mesh->order, end);
    if (closing <= 0 && onward <= 0)
      break;
    if (closing > 0) {
      int count = end + mesh->order - first;
      g_array_append_val(counts, count);
      g_ptr_array_add(frame->loops,
                      g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(HsVec2)), mesh->x + first, count));
      first += count;
    }
  }
  frame->rim = rim_new(mesh->order, (int)counts->len, (const int *)counts->data);
  mesh->rim = *frame->rim;
  mesh->rim.x = mesh->x;
  int n_kinds = 0;
  const gint32 *kinds = array_of(frame, "kind", sizeof(gint32), &n_kinds);
  if (n_kinds == mesh->n_nodes) {
    g_autoptr(GPtrArray) whole = frame->loops;
    frame->loops = free_rim_of(whole, kinds);
    for (int i = 0; i < frame->rim->n_nodes; i++)
      ((HsRimKind *)frame->rim->kind)[i] = kind_between(kinds[i], kinds[frame->rim->next[i]]);
  }
  return counts->len > 0;
}

HsStoredFrame *frame_parse(const char *name, const char *text, gsize length, GError **error) {
  g_autoptr(HsStoredFrame) frame = g_new0(HsStoredFrame, 1);
  frame->arrays = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref);
  frame->loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
  frame->names = g_ptr_array_new_with_free_func(g_free);
  gboolean parsed = read_arrays(frame, text, length);
  g_ptr_array_add(frame->names, NULL);
  return (parsed && find_mesh(frame) && find_loops(frame)) || damaged(name, error) ? g_steal_pointer(&frame) : NULL;
}

gboolean frame_elements(HsStoredFrame *frame, int order, HsMesh *elements) {
  const HsMesh *parts = &frame->mesh;
  *elements = *parts;
  if (!is_high_order(order))
    return TRUE;
  const Reference *reference = reference_cell(order);
  int n_parts = quadratic_triangles_in_cell(order);
  gboolean fits = parts->order == QUADRATIC && parts->n_cells % n_parts == 0;
  for (int l = 0; l <= parts->rim.n_loops; l++)
    fits = fits && parts->rim.loop_start[l] % order == 0;
  if (!fits)
    return FALSE;
  elements->order = elements->rim.order = order;
  elements->rim.n_edges = parts->rim.n_nodes / order;
  elements->n_cells = parts->n_cells / n_parts;
  elements->nodes_per_cell = reference->n_nodes;
  elements->is_subdivided = FALSE;
  elements->cells = frame->element_cells =
      g_renew(int, frame->element_cells, (gsize)elements->n_cells * reference->n_nodes);
  for (int c = 0; c < elements->n_cells; c++)
    for (int k = 0; k < n_parts * parts->nodes_per_cell; k++)
      frame->element_cells[(gsize)c * reference->n_nodes + reference->quadratic_triangles[k]] =
          hs_mesh_cell(parts, c * n_parts)[k];
  return TRUE;
}

HsStoredFrame *hs_stored_frame_read(const char *directory, int index, GError **error) {
  gsize length = 0;
  g_autofree char *path = g_strdup_printf("%s/" FRAME_FORMAT, directory, index),
                  *text = hs_file_read(path, G_MAXINT, &length, error);
  return text ? frame_parse(path, text, length, error) : NULL;
}

void hs_stored_frame_free(HsStoredFrame *frame) {
  g_hash_table_unref(frame->arrays);
  g_ptr_array_unref(frame->loops);
  g_ptr_array_unref(frame->names);
  g_clear_pointer(&frame->rim, rim_free);
  g_free(frame->x);
  g_free(frame->element_cells);
  g_free(frame);
}
