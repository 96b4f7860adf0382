/* Reads GeoJSON (RFC 7946) with JSON-GLib. Each feature is one region, as is a geometry that stands alone. */
#include "regions.h"

#include <json-glib/json-glib.h>

/* JSON-GLib recurses into brackets without a limit of its own. */
enum { MAX_DEPTH = 64 };

static gboolean check_depth(const char *text, GError **error) {
  int depth = 0;
  for (char quote = 0; *text && depth <= MAX_DEPTH; text++)
    if (quote && *text == '\\' && text[1])
      text++;
    else if (quote || *text == '"' || *text == '\'')
      quote = (char)(!quote ? *text : *text == quote ? 0 : quote);
    else if (*text == '/' || *text == '#')
      return hs_fail(error, HS_ERROR_INPUT, "this is not valid JSON, which has no comments");
    else
      depth += (*text == '[' || *text == '{') - (*text == ']' || *text == '}');
  return depth <= MAX_DEPTH ||
         hs_fail(error, HS_ERROR_INPUT, "its brackets pass the limit of %d within one another", MAX_DEPTH);
}

static JsonNode *member_of(JsonNode *node, const char *name) {
  return node && JSON_NODE_HOLDS_OBJECT(node) ? json_object_get_member(json_node_get_object(node), name) : NULL;
}
static guint length_of(JsonNode *node) {
  return node && JSON_NODE_HOLDS_ARRAY(node) ? json_array_get_length(json_node_get_array(node)) : 0;
}
static JsonNode *item_of(JsonNode *node, guint k) { return json_array_get_element(json_node_get_array(node), k); }
static gboolean holds(JsonNode *node, GType type) {
  return node && JSON_NODE_HOLDS_VALUE(node) && json_node_get_value_type(node) == type;
}
static const char *text_of(JsonNode *node) { return holds(node, G_TYPE_STRING) ? json_node_get_string(node) : NULL; }
static gboolean is_number(JsonNode *node) { return holds(node, G_TYPE_DOUBLE) || holds(node, G_TYPE_INT64); }

static gboolean read_position(JsonNode *line, guint k, HsVec2 *x, GError **error) {
  JsonNode *position = item_of(line, k);
  if (length_of(position) < 2 || !is_number(item_of(position, 0)) || !is_number(item_of(position, 1)))
    return hs_fail(error, HS_ERROR_INPUT, "position %u is not two numbers, as [x, y]", k + 1);
  *x = hs_vec2(json_node_get_double(item_of(position, 0)), json_node_get_double(item_of(position, 1)));
  return TRUE;
}

/* The ring of a polygon is closed by its nature. A line counts only if it ends where it starts. */
static gboolean read_line(Regions *regions, JsonNode *line, gboolean is_ring, GError **error) {
  guint n = length_of(line);
  HsVec2 first = {0, 0}, x = {0, 0};
  if (n == 0)
    return hs_fail(error, HS_ERROR_INPUT, "its coordinates are not a list of positions");
  if (!read_position(line, 0, &first, error) || !read_position(line, n - 1, &x, error))
    return FALSE;
  const double closure = 1e-9;
  if (!is_ring && (n < 4 || hs_distance(first, x) > closure * (1 + hs_norm(first))))
    return TRUE;
  regions_add_loop(regions);
  for (guint k = 0; k < n; k++)
    if (!read_position(line, k, &x, error) || !regions_add_point(regions, x, error))
      return FALSE;
  return TRUE;
}

/* `depth` is the number of lists round each line. */
static gboolean read_lines(Regions *regions, JsonNode *node, int depth, gboolean are_rings, GError **error) {
  if (depth == 0 || !node || !JSON_NODE_HOLDS_ARRAY(node))
    return read_line(regions, node, are_rings, error);
  for (guint k = 0; k < length_of(node); k++)
    if (!read_lines(regions, item_of(node, k), depth - 1, are_rings, error))
      return FALSE;
  return TRUE;
}

static gboolean read_geometry(Regions *regions, JsonNode *geometry, GError **error) {
  static const struct {
    const char *type;
    int depth;
    gboolean are_rings;
  } kinds[] = {
      {"Polygon", 1, TRUE}, {"MultiPolygon", 2, TRUE}, {"LineString", 0, FALSE}, {"MultiLineString", 1, FALSE}};
  const char *type = text_of(member_of(geometry, "type"));
  for (gsize k = 0; k < G_N_ELEMENTS(kinds); k++)
    if (g_strcmp0(type, kinds[k].type) == 0)
      return read_lines(regions, member_of(geometry, "coordinates"), kinds[k].depth, kinds[k].are_rings, error);
  JsonNode *parts = member_of(geometry, "geometries");
  for (guint k = 0; k < length_of(parts); k++)
    if (!read_geometry(regions, item_of(parts, k), error))
      return FALSE;
  return parts || (geometry && JSON_NODE_HOLDS_NULL(geometry)) || (type && g_str_has_suffix(type, "Point")) ||
         hs_fail(error, HS_ERROR_INPUT, "this is JSON, but not GeoJSON: it has no type such as Polygon or Feature");
}

/* A feature is called by its name, or else by the layer of the drawing that it came from, or by its id. */
static const char *name_of(JsonNode *feature) {
  JsonNode *properties = member_of(feature, "properties");
  const char *name = text_of(member_of(properties, "name")), *layer = text_of(member_of(properties, "Layer"));
  return name ? name : layer ? layer : text_of(member_of(feature, "id"));
}

static gboolean read_object(Regions *regions, JsonNode *node, GError **error) {
  JsonNode *list = JSON_NODE_HOLDS_ARRAY(node) ? node : member_of(node, "features"),
           *geometry = member_of(node, "geometry");
  for (guint k = 0; k < length_of(list); k++)
    if (!read_object(regions, item_of(list, k), error))
      return FALSE;
  if (list)
    return TRUE;
  Region *region = regions_add(regions, name_of(node), BY_LINES, error);
  if (!region || !read_geometry(regions, geometry ? geometry : node, error)) {
    g_prefix_error(error, "object %u: ", regions->items->len);
    return FALSE;
  }
  JsonNode *plane = member_of(geometry, "plane"), *z = member_of(plane, "z"), *t = member_of(plane, "t"); /* QuPath's */
  region->position = 1 + (is_number(z) ? (guint16)json_node_get_int(z) : 0) +
                     ((gint64)(is_number(t) ? (guint16)json_node_get_int(t) : 0) << 16);
  return TRUE;
}

gboolean geojson_parse(Regions *regions, const char *text, GError **error) {
  g_autoptr(JsonParser) parser = json_parser_new_immutable();
  g_autoptr(GError) cause = NULL;
  if (!check_depth(text, error))
    return FALSE;
  if (!json_parser_load_from_data(parser, text, -1, &cause) || !json_parser_get_root(parser))
    return hs_fail(error, HS_ERROR_INPUT, "this is not valid JSON: %s", cause ? cause->message : "it is empty");
  return read_object(regions, json_parser_get_root(parser), error);
}
