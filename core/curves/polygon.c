#include "curves/polygon.h"

#include "curves/boxes.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>
#include <heleshaw/error.h>

/* The range of lengths that an outline may have. */
static const double SMALLEST_LENGTH = 1e-30, LARGEST_LENGTH = 1e30;
/* Successive points that are within this fraction of the outline's size are the same point. */
static const double REPEAT_TOLERANCE = 1e-7;
/* An outline whose size is below this fraction of its distance from the origin has too few significant digits. */
static const double LEAST_RELATIVE_SIZE = 1e-7;

void polygon_contains(int n_corners, const HsVec2 *corners, int n_points, const HsVec2 *points, gboolean *inside) {
  GEOSContextHandle_t context = GEOS_init_r();
  GEOSCoordSequence *ring = GEOSCoordSeq_create_r(context, n_corners + 1, 2);
  for (int i = 0; i <= n_corners; i++)
    GEOSCoordSeq_setXY_r(context, ring, i, corners[i % n_corners].x, corners[i % n_corners].y);
  GEOSGeometry *polygon = GEOSGeom_createPolygon_r(context, GEOSGeom_createLinearRing_r(context, ring), NULL, 0);
  const GEOSPreparedGeometry *prepared = GEOSPrepare_r(context, polygon);
  for (int i = 0; i < n_points; i++) {
    GEOSGeometry *point = GEOSGeom_createPointFromXY_r(context, points[i].x, points[i].y);
    inside[i] = GEOSPreparedContains_r(context, prepared, point) == 1;
    GEOSGeom_destroy_r(context, point);
  }
  GEOSPreparedGeom_destroy_r(context, prepared);
  GEOSGeom_destroy_r(context, polygon);
  GEOS_finish_r(context);
}

gboolean segments_meet(HsVec2 a, HsVec2 b, HsVec2 c, HsVec2 d, HsVec2 *place) {
  if (!boxes_overlap(box_around(2, (HsVec2[]){a, b}, 0), box_around(2, (HsVec2[]){c, d}, 0)))
    return FALSE;
  GEOSContextHandle_t context = GEOS_init_r();
  int meet = GEOSSegmentIntersection_r(context, a.x, a.y, b.x, b.y, c.x, c.y, d.x, d.y, &place->x, &place->y);
  GEOS_finish_r(context);
  return meet == 1;
}

gboolean clean_loop(GArray *loop, GError **error) {
  HsVec2 *x = (HsVec2 *)loop->data;
  for (guint i = 0; i < loop->len; i++)
    if (!(hs_norm(x[i]) < LARGEST_LENGTH))
      return hs_fail(error, HS_ERROR_INPUT, "point %u of the outline is not finite, or beyond 1e30", i + 1);
  double size = loop->len ? box_size(box_around((int)loop->len, x, 0)) : 0;
  guint kept = MIN(loop->len, 1);
  for (guint i = 1; i < loop->len; i++)
    if (hs_distance(x[i], x[kept - 1]) > REPEAT_TOLERANCE * size)
      x[kept++] = x[i];
  while (kept > 1 && hs_distance(x[0], x[kept - 1]) <= REPEAT_TOLERANCE * size)
    kept--;
  g_array_set_size(loop, kept);
  if (kept < 3)
    return hs_fail(error, HS_ERROR_INPUT, "an outline needs three distinct points, and this one has %u", kept);
  if (size < SMALLEST_LENGTH || size < LEAST_RELATIVE_SIZE * hs_norm(x[0]))
    return hs_fail(error, HS_ERROR_INPUT,
                   "the outline is too small (%g across, %g from the origin) for double precision", size,
                   hs_norm(x[0]));
  return TRUE;
}
