#include "description.h"

#include <heleshaw/text.h>

enum { MOST_PAGES = 65535 };

/* The first bracketed part of the first match, or NULL. The caller frees it. */
static char *find(const char *text, const char *pattern) {
  g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW | G_REGEX_MULTILINE, 0, NULL);
  g_autoptr(GMatchInfo) match = NULL;
  return g_regex_match(regex, text, 0, &match) ? g_match_info_fetch(match, 1) : NULL;
}

static char *attribute(const char *tag, const char *name) {
  g_autofree char *pattern = g_strdup_printf("\\s%s\\s*=\\s*[\"']([^\"']*)", name);
  return find(tag, pattern);
}

static double positive_number(const char *text) {
  double value = 0;
  return text && hs_parse_number(text, &value) && value > 0 ? value : NAN;
}

static int count_in(const char *text) { return (int)fmin(fmax(positive_number(text), 1), MOST_PAGES); }

/* In micrometres, which is OME's default. */
static double length_of_unit(const char *unit) {
  static const struct {
    const char *name;
    double length;
  } units[] = {{"nm", 1e-3}, {"mm", 1e3}, {"cm", 1e4}, {"m", 1e6}};
  for (gsize k = 0; k < G_N_ELEMENTS(units); k++)
    if (g_strcmp0(unit, units[k].name) == 0)
      return units[k].length;
  return 1;
}

static void read_ome(const char *pixels, Description *description) {
  g_autofree char *x = attribute(pixels, "PhysicalSizeX"), *x_unit = attribute(pixels, "PhysicalSizeXUnit"),
                  *y = attribute(pixels, "PhysicalSizeY"), *y_unit = attribute(pixels, "PhysicalSizeYUnit"),
                  *channels = attribute(pixels, "SizeC"), *order = attribute(pixels, "DimensionOrder");
  description->ome_pixel =
      hs_vec2(positive_number(x), positive_number(y) * (length_of_unit(y_unit) / length_of_unit(x_unit)));
  description->n_channels = count_in(channels);
  for (const char *axis = order ? order : ""; *axis && *axis != 'C'; axis++) {
    g_autofree char *size = *axis == 'Z'   ? attribute(pixels, "SizeZ")
                            : *axis == 'T' ? attribute(pixels, "SizeT")
                                           : NULL;
    description->channel_stride = (int)MIN((gint64)description->channel_stride * count_in(size), MOST_PAGES);
  }
}

Description description_parse(const char *text) {
  Description description = {.ome_pixel = {NAN, NAN}, .n_channels = 1, .channel_stride = 1};
  description.is_array = g_str_has_prefix(text, "{\"shape\"");
  g_autofree char *pixels = find(text, "(<(?:\\w+:)?Pixels\\s[^>]*)");
  if (pixels)
    read_ome(pixels, &description);
  else if (g_str_has_prefix(text, "ImageJ=")) {
    g_autofree char *unit = find(text, "^unit=(\\S+)"), *channels = find(text, "^channels=([0-9]+)");
    description.has_imagej_unit = unit && !g_str_has_prefix(unit, "pixel");
    description.n_channels = count_in(channels);
  }
  return description;
}
