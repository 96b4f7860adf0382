/* The ellipse (a cos s, b sin s), rotated by `angle` and translated to `center`. */
#include <heleshaw/shape.h>

typedef struct {
  HsVec2 semi_axes, center;
  double angle;
} Ellipse;

static gboolean point_at(gpointer data, double s, HsVec2 *point, GError **error) {
  const Ellipse *self = data;
  HsVec2 unrotated = hs_vec2(self->semi_axes.x * cos(s), self->semi_axes.y * sin(s));
  *point = hs_add(self->center, hs_turn(unrotated, hs_vec2(cos(self->angle), sin(self->angle))));
  return TRUE;
}

static gboolean trace(gpointer self, HsOutline *outline, GError **error) {
  return hs_outline_add_curve(outline, point_at, self, error);
}

static const HsParam parameters[] = {
    HS_PARAM(Ellipse, semi_axes, VECTOR, "along x and y, before it is turned", .required = TRUE, .range = "(0, inf)"),
    HS_PARAM(Ellipse, center, VECTOR, "the centre", .fallback = "[0, 0]"),
    HS_PARAM(Ellipse, angle, REAL, "the turn, anticlockwise, in radians", .fallback = "0", .range = "[-6.3, 6.3]"),
    {0},
};

static const HsShapeOps operations = {.trace = trace};

HS_PLUGIN(HS_SHAPE, "ellipse", operations, .summary = "an ellipse", .size = sizeof(Ellipse), .parameters = parameters,
          .orders = HS_ALL_ORDERS);
