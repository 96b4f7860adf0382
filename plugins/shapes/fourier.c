/* A perturbed circle, in polar coordinates (r, a) about `center`:
 *
 *   r(a) = radius + sum over the modes of (A cos(m a) + B sin(m a))
 *
 * The amplitudes A and B of a mode are its parameters `cos` and `sin`. */
#include <heleshaw/shape.h>

typedef struct {
  int m;
  double cos, sin;
} Mode;

typedef struct {
  double radius;
  HsVec2 center;
  HsList modes;
} Fourier;

static gboolean point_at(gpointer data, double angle, HsVec2 *point, GError **error) {
  const Fourier *self = data;
  const Mode *modes = self->modes.items;
  double r = self->radius;
  for (int i = 0; i < self->modes.length; i++)
    r += modes[i].cos * cos(modes[i].m * angle) + modes[i].sin * sin(modes[i].m * angle);
  *point = hs_add_scaled(self->center, r, hs_vec2(cos(angle), sin(angle)));
  return r > 0 || hs_fail(error, HS_ERROR_INPUT,
                          "the modes take the radius to %g at the angle %g, so that the outline "
                          "crosses itself; amplitudes are lengths, added to the radius",
                          r, angle);
}

static gboolean trace(gpointer self, HsOutline *outline, GError **error) {
  return hs_outline_add_curve(outline, point_at, self, error);
}

static const HsParam mode_parameters[] = {
    HS_PARAM(Mode, m, INTEGER, "the number of lobes", .required = TRUE, .range = "[1, 500]"),
    HS_PARAM(Mode, cos, REAL, "the amplitude of cos(m a), as a length", .fallback = "0"),
    HS_PARAM(Mode, sin, REAL, "the amplitude of sin(m a), as a length", .fallback = "0"),
    {0},
};

static const HsParam parameters[] = {
    HS_PARAM(Fourier, radius, REAL, "the mean radius", .fallback = "1", .range = "(0, inf)"),
    HS_PARAM(Fourier, center, VECTOR, "the centre", .fallback = "[0, 0]"),
    HS_PARAM(Fourier, modes, RECORDS, "what is added to the radius", .members = mode_parameters,
             .record_size = sizeof(Mode)),
    {0},
};

static const HsShapeOps operations = {.trace = trace};

HS_PLUGIN(HS_SHAPE, "fourier", operations, .summary = "a disc with Fourier modes added to its radius",
          .size = sizeof(Fourier), .parameters = parameters, .orders = HS_ALL_ORDERS);
