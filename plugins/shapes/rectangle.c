/* A rectangle, rotated by `angle` and translated to `center`. */
#include <heleshaw/shape.h>

typedef struct {
  HsVec2 size, center;
  double angle;
} Rectangle;

static gboolean trace(gpointer data, HsOutline *outline, GError **error) {
  const Rectangle *self = data;
  HsVec2 corners[] = {{1, -1}, {1, 1}, {-1, 1}, {-1, -1}};
  for (gsize k = 0; k < G_N_ELEMENTS(corners); k++) {
    HsVec2 unrotated = hs_vec2(corners[k].x * self->size.x / 2, corners[k].y * self->size.y / 2);
    corners[k] = hs_add(self->center, hs_turn(unrotated, hs_vec2(cos(self->angle), sin(self->angle))));
  }
  hs_outline_add_loop(outline, G_N_ELEMENTS(corners), corners);
  return TRUE;
}

static const HsParam parameters[] = {
    HS_PARAM(Rectangle, size, VECTOR, "its whole sides along x and y, before it is turned", .required = TRUE,
             .range = "(0, inf)"),
    HS_PARAM(Rectangle, center, VECTOR, "the centre", .fallback = "[0, 0]"),
    HS_PARAM(Rectangle, angle, REAL, "the turn, anticlockwise, in radians", .fallback = "0", .range = "[-6.3, 6.3]"),
    {0},
};

static const HsShapeOps operations = {.trace = trace};

HS_PLUGIN(HS_SHAPE, "rectangle", operations, .summary = "a rectangle", .size = sizeof(Rectangle),
          .parameters = parameters, .orders = HS_ALL_ORDERS);
