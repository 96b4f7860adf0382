/* The frames go into the page as JSON, with their arrays in base64. player.js says what it expects. */
#include "report/player.h"

#include "report/sketch.h"
#include "spread.h"

#include <gio/gio.h>
#include <heleshaw/text.h>
#include <json-glib/json-glib.h>

/* The frames' bytes are counted in base64, and as if each had a mesh of its own. */
enum { MOST_FRAMES = 101, MOST_BYTES = 4 << 20, N_LEVELS = 256 };

static void put_bytes(JsonObject *object, const char *name, const void *data, gsize size) {
  g_autofree char *text = g_base64_encode(data, size);
  json_object_set_string_member(object, name, text);
}

static void put_shorts(JsonObject *object, const char *name, const guint16 *values, gsize n) {
  g_autofree guint16 *little = g_new0(guint16, n + 1);
  for (gsize i = 0; i < n; i++)
    little[i] = GUINT16_TO_LE(values[i]);
  put_bytes(object, name, little, n * sizeof(guint16));
}

static JsonArray *numbers(const double *values, gsize n) {
  JsonArray *array = json_array_new();
  for (gsize i = 0; i < n; i++)
    json_array_add_double_element(array, isfinite(values[i]) ? values[i] : 0);
  return array;
}

/* The nearest of the whole numbers from 0 to `most`, which span the range. */
static int level_of(double value, Range range, int most) {
  return range.high > range.low ? (int)round(most * fmin(fmax((value - range.low) / (range.high - range.low), 0), 1))
                                : 0;
}

static void put_mesh(JsonObject *object, const Sketch *sketch, const HsMesh *mesh) {
  Box box = sketch->box;
  g_autofree guint16 *places = g_new0(guint16, 2 * (gsize)sketch->nodes->len);
  for (gsize k = 0; k < sketch->nodes->len; k++) {
    HsVec2 x = mesh->x[g_array_index(sketch->nodes, int, k)];
    places[2 * k] = (guint16)level_of(x.x, (Range){box.low.x, box.high.x}, G_MAXUINT16);
    places[2 * k + 1] = (guint16)level_of(x.y, (Range){box.low.y, box.high.y}, G_MAXUINT16);
  }
  json_object_set_array_member(object, "box",
                               numbers((const double[]){box.low.x, box.low.y, box.high.x, box.high.y}, 4));
  put_shorts(object, "places", places, 2 * (gsize)sketch->nodes->len);
  put_shorts(object, "triangles", (const guint16 *)sketch->triangles->data, sketch->triangles->len);
  put_shorts(object, "loops", (const guint16 *)sketch->loops->data, sketch->loops->len);
  put_bytes(object, "kinds", sketch->kinds->data, sketch->kinds->len);
}

static JsonObject *describe_field(const Still *still, const Sketch *sketch) {
  JsonObject *field = json_object_new();
  g_autofree char *title = g_utf8_make_valid(still->title, -1);
  g_autofree guint8 *levels = g_new0(guint8, sketch->nodes->len);
  for (guint k = 0; k < sketch->nodes->len; k++)
    levels[k] =
        (guint8)level_of(still->shading.values[g_array_index(sketch->nodes, int, k)], still->range, N_LEVELS - 1);
  json_object_set_string_member(field, "title", title);
  json_object_set_boolean_member(field, "onRim", still->shading.is_on_rim);
  json_object_set_array_member(field, "range", numbers((const double[]){still->range.low, still->range.high}, 2));
  put_bytes(field, "levels", levels, sketch->nodes->len);
  return field;
}

/* Adds each field to its Spread in `spreads`, and sets `size` to about the bytes that the frame takes. */
static JsonObject *describe_frame(const Film *film, int index, GPtrArray *spreads, gsize *size, GError **error) {
  g_autoptr(HsStoredFrame) frame = hs_stored_frame_read(film->directory, index, error);
  if (!frame)
    return NULL;
  g_auto(Sketch) sketch = sketch_of(hs_stored_frame_mesh(frame));
  g_autoptr(JsonObject) object = json_object_new();
  g_autofree char *caption = film_caption(film, index);
  json_object_set_string_member(object, "caption", caption);
  put_mesh(object, &sketch, hs_stored_frame_mesh(frame));
  JsonArray *fields = json_array_new();
  json_object_set_array_member(object, "fields", fields);
  for (const char *const *name = hs_stored_frame_names(frame); *name; name++) {
    g_autoptr(Still) still = film_still(film, frame, index, *name, error);
    if (!still)
      return NULL;
    guint field = json_array_get_length(fields);
    if (field == spreads->len)
      g_ptr_array_add(spreads, spread_new());
    spread_add(spreads->pdata[field], still);
    json_array_add_object_element(fields, describe_field(still, &sketch));
  }
  *size = ((4 + (gsize)json_array_get_length(fields)) * sketch.nodes->len + 2 * (gsize)sketch.triangles->len +
           3 * (gsize)sketch.loops->len) *
          4 / 3;
  return g_steal_pointer(&object);
}

/* What is the same as in the frame before is left out. */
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

/* The first and the last, and between them as many as there is room for. The stride grows as the meshes do. */
static JsonArray *describe_frames(const Film *film, GPtrArray *spreads, GError **error) {
  g_autoptr(JsonArray) frames = json_array_new();
  int last = (int)film->times->len - 1;
  for (int index = 0;;) {
    gsize size = 0;
    JsonObject *frame = describe_frame(film, index, spreads, &size, error);
    if (!frame)
      return NULL;
    json_array_add_object_element(frames, frame);
    if (index == last)
      break;
    double stride = ceil(last * fmax(1.0 / (MOST_FRAMES - 1), (double)size / MOST_BYTES) - 1e-9);
    index = (int)fmin(index + fmax(stride, 1), last);
  }
  drop_repeats(frames);
  return g_steal_pointer(&frames);
}

static JsonArray *describe_bars(const GPtrArray *spreads) {
  JsonArray *bars = json_array_new();
  for (guint field = 0; field < spreads->len; field++) {
    gboolean is_clipped = FALSE;
    Range range = spread_range(spreads->pdata[field], &is_clipped);
    JsonObject *bar = json_object_new();
    json_object_set_array_member(bar, "range", numbers((const double[]){range.low, range.high}, 2));
    json_object_set_boolean_member(bar, "clipped", is_clipped);
    json_array_add_object_element(bars, bar);
  }
  return bars;
}

static char *describe_film(const Film *film, JsonArray *frames, const GPtrArray *spreads) {
  g_autoptr(JsonObject) object = json_object_new();
  json_object_set_array_member(object, "bars", describe_bars(spreads));
  json_object_set_array_member(object, "frames", json_array_ref(frames));
  JsonArray *walls = json_array_new(), *colours = json_array_new();
  for (guint w = 0; w < film->walls->len; w++) {
    const GArray *wall = film->walls->pdata[w];
    json_array_add_array_element(walls, numbers((const double *)wall->data, 2 * (gsize)wall->len));
  }
  Palette palette = palette_make();
  for (int level = 0; level < N_LEVELS; level++)
    json_array_add_int_element(colours, palette_colour(&palette, (Range){0, N_LEVELS - 1}, level));
  json_object_set_array_member(object, "walls", walls);
  json_object_set_array_member(object, "colours", colours);
  g_autoptr(JsonNode) root = json_node_init_object(json_node_alloc(), object);
  g_autofree char *text = json_to_string(root, TRUE), *mended = hs_json_finish(text);
  GString *compact = g_string_new(NULL);
  g_auto(GStrv) lines = g_strsplit(mended, "\n", -1);
  for (char **line = lines; *line; line++)
    g_string_append(compact, g_strchug(*line));
  /* No name may close the element that holds it. */
  g_string_replace(compact, "<", "\\u003c", 0);
  return g_string_free(compact, FALSE);
}

static void add_resource(Page *page, const char *path) {
  g_autoptr(GBytes) text = g_resources_lookup_data(path, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);
  page_add_html(page, g_bytes_get_data(text, NULL));
}

void report_player(Page *page, const char *directory) {
  g_autoptr(GError) error = NULL;
  g_autoptr(Film) film = film_open(directory, &error);
  g_autoptr(GPtrArray) spreads = g_ptr_array_new_with_free_func((GDestroyNotify)spread_free);
  g_autoptr(JsonArray) frames = film ? describe_frames(film, spreads, &error) : NULL;
  if (!frames) {
    g_autofree char *sentence = g_strdup_printf("There is no player: %s.", error->message);
    page_add_text(page, "p", sentence);
    return;
  }
  g_autofree char *data = describe_film(film, frames, spreads);
  add_resource(page, "/heleshaw/player.html");
  page_add_html(page, "<script id=\"player-data\" type=\"application/json\">");
  page_add_html(page, data);
  page_add_html(page, "</script>\n<script>\n");
  add_resource(page, "/heleshaw/player.js");
  page_add_html(page, "</script>\n");
  if (json_array_get_length(frames) < film->times->len) {
    g_autofree char *sentence =
        g_strdup_printf("The player has %u of the %u frames. The command heleshaw movie draws them all.",
                        json_array_get_length(frames), film->times->len);
    page_add_text(page, "p", sentence);
  }
}
