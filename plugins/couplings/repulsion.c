/* A disjoining pressure on a rim that faces another rim, or a wall, across an air gap of width d:
 *
 *   g = strength (range / d - 1)^3     where d < range
 *
 * The pressure grows without bound as d falls to zero. It is stiff, so it is treated linearly implicitly: at the end of
 * the step, g is larger by -g'(d) dt times the speed at which the air gap closes. That term acts as a drag between the
 * two sides of the air gap. */
#include <heleshaw/coupling.h>

/* The fluid's equivalent radius over the default range. */
static const double DEFAULT_RANGE_RATIO = 20;
/* A step with no error estimate must shrink the narrowest air gap by less than this factor. */
static const double MAX_SHRINK_FACTOR = 2;

typedef struct {
  double range, strength;
} Repulsion;

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Repulsion *self = data;
  if (isnan(self->range))
    self->range = hs_setup_radius(setup) / DEFAULT_RANGE_RATIO;
  if (isnan(self->strength))
    self->strength = hs_setup_surface_tension(setup) / self->range;
  return self->strength > 0
             ? hs_setup_require(setup, HS_RIM_DRAG, NULL, error)
             : hs_setup_fail(setup, NULL, error, "without a surface tension, repulsion needs a strength");
}

static gboolean force(gpointer data, const HsStep *step, HsForcing *forcing, GError **error) {
  const Repulsion *self = data;
  const HsRim *rim = &step->mesh->rim;
  g_autofree HsGap *air_gaps = g_new(HsGap, rim->n_nodes);
  hs_rim_gaps(rim, self->range, air_gaps);
  for (int i = 0; i < rim->n_nodes; i++) {
    if (isinf(air_gaps[i].width))
      continue;
    double excess = self->range / air_gaps[i].width - 1;
    double stiffness = 3 * self->strength * excess * excess * (excess + 1) / air_gaps[i].width;
    HsGapDrag drag = {.gap = air_gaps[i], .beta = step->dt * stiffness};
    forcing->rim_pressure[i] += self->strength * excess * excess * excess;
    g_array_append_val(forcing->gap_drags, drag);
  }
  return TRUE;
}

static double narrowest_air_gap(const Repulsion *self, const HsRim *rim, int *node) {
  g_autofree HsGap *air_gaps = g_new(HsGap, rim->n_nodes);
  hs_rim_gaps(rim, self->range, air_gaps);
  for (int i = *node = 0; i < rim->n_nodes; i++)
    *node = air_gaps[i].width < air_gaps[*node].width ? i : *node;
  return fmin(air_gaps[*node].width, self->range);
}

/* Rejects a step that closes too much of an air gap at once. Only a fixed step needs this test, since an adaptive step
 * has an error estimate. */
static gboolean advance(gpointer data, const HsStep *step, const HsMotion *motion, HsState *next, GError **error) {
  if (step->checked)
    return TRUE;
  int node = 0;
  double before = narrowest_air_gap(data, &step->mesh->rim, &node);
  return narrowest_air_gap(data, &hs_state_mesh(next)->rim, &node) > before / MAX_SHRINK_FACTOR ||
         hs_fail(error, HS_ERROR_STEP, "the gap at (%.6g, %.6g) halves within the step", step->mesh->x[node].x,
                 step->mesh->x[node].y);
}

static double mode_rate(gpointer self, int mode, double radius, double mobility) { return 0; }

static const HsParam parameters[] = {
    HS_PARAM(Repulsion, range, REAL, "the width of air below which rims repel",
             .derived = "R / 20, for the equivalent radius R", .range = "(0, inf)"),
    HS_PARAM(Repulsion, strength, REAL, "the pressure at half that width", .derived = "sigma / range",
             .range = "(0, inf)"),
    {0},
};

static const HsCouplingOps operations = {
    .force = force, .advance = advance, .mode_rate = mode_rate, .smooth = TRUE, .vouches_for_theory = TRUE};

HS_PLUGIN(HS_COUPLING, "repulsion", operations, .summary = "a pressure of short range that keeps rims from touching",
          .size = sizeof(Repulsion), .parameters = parameters, .init = init, .orders = HS_ALL_ORDERS,
          .thread_safe = TRUE);
