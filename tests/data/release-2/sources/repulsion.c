/* A pressure on a rim that faces another, or a wall, across a gap of width d, which grows without bound as the gap
 * closes:
 *
 *   g = strength (range / d - 1)^3     where d < range
 *
 * It is stiff, so it is taken at the end of the step. There it is larger by -g'(d) dt times the speed at which the gap
 * closes, which is a drag between the two sides. */
#include <heleshaw/coupling.h>

typedef struct {
  double range, strength;
} Repulsion;

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Repulsion *self = data;
  if (isnan(self->range))
    self->range = hs_setup_radius(setup) / 20;
  if (isnan(self->strength))
    self->strength = hs_setup_surface_tension(setup) / self->range;
  return self->strength > 0
             ? hs_setup_require(setup, HS_RIM_DRAG, NULL, error)
             : hs_setup_fail(setup, NULL, error, "without a surface tension, repulsion needs a strength");
}

static gboolean force(gpointer data, const HsStep *step, HsForcing *forcing, GError **error) {
  const Repulsion *self = data;
  const HsRim *rim = &step->mesh->rim;
  g_autofree HsGap *gaps = g_new(HsGap, rim->n_nodes);
  hs_rim_gaps(rim, self->range, gaps);
  for (int i = 0; i < rim->n_nodes; i++) {
    if (isinf(gaps[i].width))
      continue;
    double excess = self->range / gaps[i].width - 1;
    double stiffness = 3 * self->strength * excess * excess * (excess + 1) / gaps[i].width;
    HsGapDrag drag = {.gap = gaps[i], .beta = step->dt * stiffness};
    forcing->rim_pressure[i] += self->strength * excess * excess * excess;
    g_array_append_val(forcing->gap_drags, drag);
  }
  return TRUE;
}

static double narrowest_gap(const Repulsion *self, const HsRim *rim, int *node) {
  g_autofree HsGap *gaps = g_new(HsGap, rim->n_nodes);
  hs_rim_gaps(rim, self->range, gaps);
  for (int i = *node = 0; i < rim->n_nodes; i++)
    *node = gaps[i].width < gaps[*node].width ? i : *node;
  return fmin(gaps[*node].width, self->range);
}

/* A fixed step has no error estimate to stop it from jumping deep into the range. */
static gboolean advance(gpointer data, const HsStep *step, const HsMotion *motion, HsState *next, GError **error) {
  if (step->checked)
    return TRUE;
  int node = 0;
  double before = narrowest_gap(data, &step->mesh->rim, &node);
  return narrowest_gap(data, &hs_state_mesh(next)->rim, &node) > before / 2 ||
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

static const HsCouplingOps operations = {.force = force, .advance = advance, .mode_rate = mode_rate, .smooth = TRUE};

HS_PLUGIN(HS_COUPLING, "repulsion", operations, .summary = "a pressure of short range that keeps rims from touching",
          .size = sizeof(Repulsion), .parameters = parameters, .init = init);
