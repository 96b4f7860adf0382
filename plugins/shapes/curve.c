/* The closed curve (x(s), y(s)), for s from 0 to 2 pi, given by two formulas. */
#include <heleshaw/formula.h>
#include <heleshaw/shape.h>

typedef struct {
  const char *x, *y;
  HsFormula *x_of_s, *y_of_s;
} Curve;

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Curve *self = data;
  return (self->x_of_s = hs_setup_formula(setup, "x", "s", error)) &&
         (self->y_of_s = hs_setup_formula(setup, "y", "s", error));
}

static gboolean point_at(gpointer data, double s, HsVec2 *point, GError **error) {
  const Curve *self = data;
  return hs_formula_evaluate(self->x_of_s, &s, &point->x, error) &&
         hs_formula_evaluate(self->y_of_s, &s, &point->y, error);
}

static gboolean trace(gpointer self, HsOutline *outline, GError **error) {
  return hs_outline_add_curve(outline, point_at, self, error);
}

static const HsParam parameters[] = {
    HS_PARAM(Curve, x, FORMULA, "x, in s from 0 to 2 pi", .required = TRUE),
    HS_PARAM(Curve, y, FORMULA, "y, in s from 0 to 2 pi", .required = TRUE),
    {0},
};

static const HsShapeOps operations = {.trace = trace};

HS_PLUGIN(HS_SHAPE, "curve", operations, .summary = "a closed curve given by two formulas", .size = sizeof(Curve),
          .parameters = parameters, .init = init, .orders = HS_ALL_ORDERS);
