/* The regions in a file of ImageJ's, in GeoJSON, or in a file with one outline on each line. */
#pragma once

#include <heleshaw/error.h>
#include <heleshaw/vec2.h>

enum { MAX_FILE_BYTES = 64 << 20, MAX_FILE_POINTS = 1000000, MAX_FILE_REGIONS = 100000 };

/* How a file joins the points of a region. */
typedef enum { AS_SAMPLES, BY_LINES, BY_SPLINE } Joining;

/* One object of a file, such as a cell. */
typedef struct {
  char *name;       /* NULL if it has none */
  GPtrArray *loops; /* arrays of HsVec2: its outline and its holes; none if it is a line or a point */
  Joining joining;
  gint64 position; /* a number for the image of a stack that it belongs to, or 0 */
} Region;

typedef struct {
  GPtrArray *items; /* Region */
  int n_points;
  gboolean are_border_pixels; /* the points are the centres of each region's outermost pixels */
} Regions;

Regions *regions_new(void);
void regions_free(Regions *regions);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Regions, regions_free)

/* Starts a new region, or a new loop of the last region, or adds a point to that loop. The first and the last fail at
 * the limits. */
Region *regions_add(Regions *regions, const char *name, Joining joining, GError **error);
void regions_add_loop(Regions *regions);
gboolean regions_add_point(Regions *regions, HsVec2 point, GError **error);

/* Adds the regions of a file in one of these formats, and none for any other text, which is left in `table` for the
 * caller to read and to free. `name` is for messages. */
gboolean regions_parse(Regions *regions, const char *name, const guint8 *bytes, gsize length, char **table,
                       GError **error);

/* Keeps the region that `select` names or numbers, or if that is NULL all that enclose an area. */
gboolean regions_select(Regions *regions, const char *name, const char *select, HsLog *log, GError **error);

/* The readers of the formats. */
gboolean imagej_parse_region(Regions *regions, const char *name, const guint8 *bytes, gsize length, GError **error);
gboolean imagej_parse_set(Regions *regions, const guint8 *bytes, gsize length, GError **error);
gboolean geojson_parse(Regions *regions, const char *text, GError **error);
gboolean lines_hold_outlines(const char *name, const char *text);
gboolean lines_parse(Regions *regions, const char *name, const char *text, GError **error);
