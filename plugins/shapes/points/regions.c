#include "regions.h"

#include "../formats.h"

#include <heleshaw/text.h>
#include <string.h>

/* Regions are compared two by two only if there are at most this many, which is more than a study may have. */
enum { MOST_COMPARED = 1000 };

static void region_free(gpointer data) {
  Region *region = data;
  g_free(region->name);
  g_ptr_array_unref(region->loops);
  g_free(region);
}

Regions *regions_new(void) {
  Regions *regions = g_new0(Regions, 1);
  regions->items = g_ptr_array_new_with_free_func(region_free);
  return regions;
}

void regions_free(Regions *regions) {
  g_ptr_array_unref(regions->items);
  g_free(regions);
}

static gboolean refuse_size(GError **error) {
  return hs_fail(error, HS_ERROR_INPUT, "the file passes the limit of %d regions or %d points", MAX_FILE_REGIONS,
                 MAX_FILE_POINTS);
}

Region *regions_add(Regions *regions, const char *name, Joining joining, GError **error) {
  if (regions->items->len == MAX_FILE_REGIONS) {
    refuse_size(error);
    return NULL;
  }
  Region *region = g_new(Region, 1);
  *region = (Region){.name = name ? g_utf8_make_valid(name, -1) : NULL,
                     .loops = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref),
                     .joining = joining};
  g_ptr_array_add(regions->items, region);
  return region;
}

static GPtrArray *last_loops(const Regions *regions) {
  return ((Region *)regions->items->pdata[regions->items->len - 1])->loops;
}

void regions_add_loop(Regions *regions) {
  g_ptr_array_add(last_loops(regions), g_array_new(FALSE, FALSE, sizeof(HsVec2)));
}

gboolean regions_add_point(Regions *regions, HsVec2 point, GError **error) {
  if (++regions->n_points > MAX_FILE_POINTS)
    return refuse_size(error);
  g_array_append_val(last_loops(regions)->pdata[last_loops(regions)->len - 1], point);
  return isfinite(hs_norm(point)) || hs_fail(error, HS_ERROR_INPUT, "a point is not finite");
}

/* A table may also start with a bracket, as in a heading "[x]". GeoJSON with something before it counts as JSON, so
 * that its error is one of JSON. */
static gboolean is_json(const char *text) {
  return g_regex_match_simple("^\\s*(\\{\\s*\"|\\[\\s*[{[])", text, G_REGEX_ANCHORED, 0) ||
         strstr(text, "\"coordinates\":");
}

static gboolean name_the_file(const char *name, GError **error) {
  g_prefix_error(error, "%s: ", name);
  return FALSE;
}

gboolean regions_parse(Regions *regions, const char *name, const guint8 *bytes, gsize length, char **table,
                       GError **error) {
  if (starts_with(bytes, length, "Iout"))
    return imagej_parse_region(regions, NULL, bytes, length, error) || name_the_file(name, error);
  if (starts_with(bytes, length, "PK\3\4"))
    return imagej_parse_set(regions, bytes, length, error) || name_the_file(name, error);
  if (!refuse_known_format(bytes, length, error))
    return name_the_file(name, error);
  g_autofree char *text = hs_text_decode(name, (const char *)bytes, length, error);
  if (text && is_json(text))
    return geojson_parse(regions, text, error) || name_the_file(name, error);
  if (text && lines_hold_outlines(name, text))
    return lines_parse(regions, name, text, error);
  return (*table = g_steal_pointer(&text)) != NULL;
}

static gboolean keep_selected(Regions *regions, const char *name, const char *select, GError **error) {
  GPtrArray *items = regions->items;
  guint n_regions = items->len, n_named = 0;
  guint64 number = 0;
  for (guint k = 0; k < n_regions; k++)
    n_named += g_strcmp0(((Region *)items->pdata[k])->name, select) == 0;
  if (!n_named && !g_ascii_string_to_unsigned(select, 10, 1, MAX(n_regions, 1), &number, NULL)) {
    const char *first = n_regions ? ((Region *)items->pdata[0])->name : NULL;
    return hs_fail(error, HS_ERROR_INPUT,
                   "%s: select is '%.60s', and none of the %u regions is called that; the first is '%.60s'", name,
                   select, n_regions, first ? first : "1");
  }
  for (guint k = n_regions; k-- > 0;)
    if (n_named ? g_strcmp0(((Region *)items->pdata[k])->name, select) != 0 : k + 1 != number)
      g_ptr_array_remove_index(items, k);
  return TRUE;
}

static gboolean encloses(const Region *region, HsVec2 point) {
  gboolean inside = FALSE;
  for (guint l = 0; l < region->loops->len; l++) {
    const GArray *loop = region->loops->pdata[l];
    const HsVec2 *x = (const HsVec2 *)loop->data;
    for (guint i = 0, before = loop->len - 1; i < loop->len; before = i++)
      if ((x[i].y > point.y) != (x[before].y > point.y))
        inside ^= (hs_cross(hs_sub(x[i], x[before]), hs_sub(point, x[before])) > 0) == (x[i].y > x[before].y);
  }
  return inside;
}

static void warn_of_nesting(const GPtrArray *items, const char *name, HsLog *log) {
  for (guint k = 0; items->len <= MOST_COMPARED && k < items->len; k++) {
    const GArray *loop = ((const Region *)items->pdata[k])->loops->pdata[0];
    for (guint other = 0; loop->len && other < items->len; other++) {
      HsVec2 point = g_array_index(loop, HsVec2, 0);
      if (other == k || !encloses(items->pdata[other], point))
        continue;
      g_autofree char *topic = g_strconcat("nesting in ", name, NULL);
      hs_warn(log, topic,
              "%s: the region at (%g, %g) lies inside another, as a nucleus does in its cell, and makes a hole in it; "
              "to keep one region, give the shape's key select",
              name, point.x, point.y);
      return;
    }
  }
}

gboolean regions_select(Regions *regions, const char *name, const char *select, HsLog *log, GError **error) {
  GPtrArray *items = regions->items;
  if (select && !keep_selected(regions, name, select, error))
    return FALSE;
  guint n_regions = items->len;
  gint64 position = 0;
  for (guint k = n_regions; k-- > 0;) {
    const Region *region = items->pdata[k];
    if (region->loops->len == 0)
      g_ptr_array_remove_index(items, k);
    else if (position && region->position && region->position != position)
      return hs_fail(error, HS_ERROR_INPUT,
                     "%s: its regions belong to different images of a stack; keep one with the shape's key select, by "
                     "its name or its number from 1",
                     name);
    else
      position = MAX(position, region->position);
  }
  g_autofree char *topic = g_strconcat("lines in ", name, NULL);
  if (items->len == 0)
    return hs_fail(error, HS_ERROR_INPUT, "%s: there is no closed outline, only %u lines or points", name, n_regions);
  if (items->len < n_regions)
    hs_warn(log, topic, "%s: %u of its %u objects are open lines or points, and were left out", name,
            n_regions - items->len, n_regions);
  warn_of_nesting(items, name, log);
  return TRUE;
}
