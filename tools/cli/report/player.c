/* The frames are embedded in the page as JSON, with their arrays in base64. player.js describes the format. */
#include "report/player.h"

#include "range_statistics.h"
#include "report/decimated_mesh.h"

#include <gio/gio.h>
#include <heleshaw/text.h>
#include <json-glib/json-glib.h>

/* MAX_BYTES is the budget for all the frames in base64, counted as if no two frames shared their triangles. A field's
 * values are quantised to N_LEVELS levels. */
enum { MAX_FRAMES = 101, MAX_BYTES = 4 << 20, N_LEVELS = 256 };
/* Keeps rounding error from raising a stride that should be an integer to the next one. */
static const double STRIDE_TOLERANCE = 1e-9;

static void put_bytes(JsonObject *object, const char *name, const void *data, gsize size) {
  g_autofree char *text = g_base64_encode(data, size);
  json_object_set_string_member(object, name, text);
}

static void put_shorts(JsonObject *object, const char *name, const guint16 *values, gsize n) {
  g_autofree guint16 *little_endian = g_new0(guint16, n + 1);
  for (gsize i = 0; i < n; i++)
    little_endian[i] = GUINT16_TO_LE(values[i]);
  put_bytes(object, name, little_endian, n * sizeof(guint16));
}

static JsonArray *numbers(const double *values, gsize n) {
  JsonArray *array = json_array_new();
  for (gsize i = 0; i < n; i++)
    json_array_add_double_element(array, isfinite(values[i]) ? values[i] : 0);
  return array;
}

/* Maps the range linearly onto the integers from 0 to `max_level`, and returns the one nearest to `value`. */
static int quantise(double value, Range range, int max_level) {
  return range.high > range.low
             ? (int)round(max_level * fmin(fmax((value - range.low) / (range.high - range.low), 0), 1))
             : 0;
}

static void put_mesh(JsonObject *object, const DecimatedMesh *decimated, const HsMesh *mesh) {
  Box box = decimated->box;
  g_autofree guint16 *coordinates = g_new0(guint16, 2 * (gsize)decimated->nodes->len);
  for (gsize k = 0; k < decimated->nodes->len; k++) {
    HsVec2 x = mesh->x[g_array_index(decimated->nodes, int, k)];
    coordinates[2 * k] = (guint16)quantise(x.x, (Range){box.low.x, box.high.x}, G_MAXUINT16);
    coordinates[2 * k + 1] = (guint16)quantise(x.y, (Range){box.low.y, box.high.y}, G_MAXUINT16);
  }
  json_object_set_array_member(object, "box",
                               numbers((const double[]){box.low.x, box.low.y, box.high.x, box.high.y}, 4));
  put_shorts(object, "places", coordinates, 2 * (gsize)decimated->nodes->len);
  put_shorts(object, "triangles", (const guint16 *)decimated->triangles->data, decimated->triangles->len);
  put_shorts(object, "loops", (const guint16 *)decimated->loops->data, decimated->loops->len);
  put_bytes(object, "kinds", decimated->kinds->data, decimated->kinds->len);
}

static JsonObject *describe_field(const FrameField *frame_field, const DecimatedMesh *decimated) {
  JsonObject *field = json_object_new();
  g_autofree char *title = g_utf8_make_valid(frame_field->title, -1);
  g_autofree guint8 *levels = g_new0(guint8, decimated->nodes->len);
  for (guint k = 0; k < decimated->nodes->len; k++)
    levels[k] = (guint8)quantise(frame_field->nodal.values[g_array_index(decimated->nodes, int, k)], frame_field->range,
                                 N_LEVELS - 1);
  json_object_set_string_member(field, "title", title);
  json_object_set_boolean_member(field, "onRim", frame_field->nodal.is_on_rim);
  json_object_set_array_member(field, "range",
                               numbers((const double[]){frame_field->range.low, frame_field->range.high}, 2));
  put_bytes(field, "levels", levels, decimated->nodes->len);
  return field;
}

/* Also adds each field to its RangeStatistics in `statistics`, and sets `size` to an estimate of the frame's bytes in
 * base64. */
static JsonObject *describe_frame(const StoredRun *run, int index, GPtrArray *statistics, gsize *size, GError **error) {
  g_autoptr(HsStoredFrame) frame = hs_stored_frame_read(run->directory, index, error);
  if (!frame)
    return NULL;
  g_auto(DecimatedMesh) decimated = decimate_mesh(hs_stored_frame_mesh(frame));
  g_autoptr(JsonObject) object = json_object_new();
  g_autofree char *caption = stored_run_caption(run, index);
  json_object_set_string_member(object, "caption", caption);
  put_mesh(object, &decimated, hs_stored_frame_mesh(frame));
  JsonArray *fields = json_array_new();
  json_object_set_array_member(object, "fields", fields);
  for (const char *const *name = hs_stored_frame_names(frame); *name; name++) {
    g_autoptr(FrameField) frame_field = stored_run_field(run, frame, index, *name, error);
    if (!frame_field)
      return NULL;
    guint field = json_array_get_length(fields);
    if (field == statistics->len)
      g_ptr_array_add(statistics, range_statistics_new());
    range_statistics_add(statistics->pdata[field], frame_field);
    json_array_add_object_element(fields, describe_field(frame_field, &decimated));
  }
  /* A node has 4 bytes of coordinates and one for each field, an index has 2, and a rim node has one more for its
   * kind. */
  *size = ((4 + (gsize)json_array_get_length(fields)) * decimated.nodes->len + 2 * (gsize)decimated.triangles->len +
           3 * (gsize)decimated.loops->len) *
          4 / 3;
  return g_steal_pointer(&object);
}

/* Removes a frame's triangles, loops or kinds where they equal those of the frame before. */
static void drop_repeats(JsonArray *frames) {
  static const char *const names[] = {"triangles", "loops", "kinds"};
  for (guint k = json_array_get_length(frames) - 1; k > 0; k--)
    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
      JsonObject *frame = json_array_get_object_element(frames, k),
                 *before = json_array_get_object_element(frames, k - 1);
      if (g_str_equal(json_object_get_string_member(frame, names[i]), json_object_get_string_member(before, names[i])))
        json_object_remove_member(frame, names[i]);
    }
}

/* Describes the first and the last frame, and as many between them as the limits allow. The stride between frames grows
 * with the size of the mesh. */
static JsonArray *describe_frames(const StoredRun *run, GPtrArray *statistics, GError **error) {
  g_autoptr(JsonArray) frames = json_array_new();
  int last = (int)run->times->len - 1;
  for (int index = 0;;) {
    gsize size = 0;
    JsonObject *frame = describe_frame(run, index, statistics, &size, error);
    if (!frame)
      return NULL;
    json_array_add_object_element(frames, frame);
    if (index == last)
      break;
    double stride = ceil(last * fmax(1.0 / (MAX_FRAMES - 1), (double)size / MAX_BYTES) - STRIDE_TOLERANCE);
    index = (int)fmin(index + fmax(stride, 1), last);
  }
  drop_repeats(frames);
  return g_steal_pointer(&frames);
}

static JsonArray *describe_colour_bars(const GPtrArray *statistics) {
  JsonArray *bars = json_array_new();
  for (guint field = 0; field < statistics->len; field++) {
    gboolean is_clipped = FALSE;
    Range range = range_statistics_colour_range(statistics->pdata[field], &is_clipped);
    JsonObject *bar = json_object_new();
    json_object_set_array_member(bar, "range", numbers((const double[]){range.low, range.high}, 2));
    json_object_set_boolean_member(bar, "clipped", is_clipped);
    json_array_add_object_element(bars, bar);
  }
  return bars;
}

static char *describe_run(const StoredRun *run, JsonArray *frames, const GPtrArray *statistics) {
  g_autoptr(JsonObject) object = json_object_new();
  json_object_set_array_member(object, "bars", describe_colour_bars(statistics));
  json_object_set_array_member(object, "frames", json_array_ref(frames));
  JsonArray *walls = json_array_new(), *colours = json_array_new();
  for (guint w = 0; w < run->walls->len; w++) {
    const GArray *wall = run->walls->pdata[w];
    json_array_add_array_element(walls, numbers((const double *)wall->data, 2 * (gsize)wall->len));
  }
  Palette palette = palette_make();
  for (int level = 0; level < N_LEVELS; level++)
    json_array_add_int_element(colours, palette_colour(&palette, (Range){0, N_LEVELS - 1}, level));
  json_object_set_array_member(object, "walls", walls);
  json_object_set_array_member(object, "colours", colours);
  g_autoptr(JsonNode) root = json_node_init_object(json_node_alloc(), object);
  g_autofree char *text = json_to_string(root, TRUE), *finished = hs_json_finish(text);
  GString *compact = g_string_new(NULL);
  g_auto(GStrv) lines = g_strsplit(finished, "\n", -1);
  for (char **line = lines; *line; line++)
    g_string_append(compact, g_strchug(*line));
  /* Escaping "<" keeps a name such as "</script>" from closing the element that holds the JSON. */
  g_string_replace(compact, "<", "\\u003c", 0);
  return g_string_free(compact, FALSE);
}

static void add_resource(Page *page, const char *path) {
  g_autoptr(GBytes) text = g_resources_lookup_data(path, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);
  page_add_html(page, g_bytes_get_data(text, NULL));
}

void report_player(Page *page, const char *directory) {
  g_autoptr(GError) error = NULL;
  g_autoptr(StoredRun) run = stored_run_open(directory, &error);
  g_autoptr(GPtrArray) statistics = g_ptr_array_new_with_free_func((GDestroyNotify)range_statistics_free);
  g_autoptr(JsonArray) frames = run ? describe_frames(run, statistics, &error) : NULL;
  if (!frames) {
    g_autofree char *sentence = g_strdup_printf("There is no player: %s.", error->message);
    page_add_text(page, "p", sentence);
    return;
  }
  g_autofree char *data = describe_run(run, frames, statistics);
  add_resource(page, "/heleshaw/player.html");
  page_add_html(page, "<script id=\"player-data\" type=\"application/json\">");
  page_add_html(page, data);
  page_add_html(page, "</script>\n<script>\n");
  add_resource(page, "/heleshaw/player.js");
  page_add_html(page, "</script>\n");
  if (json_array_get_length(frames) < run->times->len) {
    g_autofree char *sentence =
        g_strdup_printf("The player has %u of the %u frames. The command heleshaw movie draws them all.",
                        json_array_get_length(frames), run->times->len);
    page_add_text(page, "p", sentence);
  }
}
