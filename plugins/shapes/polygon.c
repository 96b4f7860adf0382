/* A polygon with straight sides. */
#include <heleshaw/shape.h>

typedef struct {
  HsList vertices;
} Polygon;

static gboolean trace(gpointer data, HsOutline *outline, GError **error) {
  const Polygon *self = data;
  hs_outline_add_polygon(outline, self->vertices.length, self->vertices.items);
  return TRUE;
}

static const HsParam parameters[] = {
    HS_PARAM(Polygon, vertices, VECTORS, "its corners, in order round it in either direction", .required = TRUE),
    {0},
};

static const HsShapeOps operations = {.trace = trace};

HS_PLUGIN(HS_SHAPE, "polygon", operations, .summary = "a polygon with straight sides", .size = sizeof(Polygon),
          .parameters = parameters, .orders = HS_ALL_ORDERS);
