#include "flow/laws.h"

#include "flow/bending.h"
#include "rim/curvature.h"
#include "state/state.h"
#include "state/variables.h"

#include <string.h>

Laws *laws_new(const HsMesh *mesh) {
  Laws laws = {.list = g_array_new(FALSE, FALSE, sizeof(Law)),
               .rim = g_new0(RimSlopes, mesh->rim.n_nodes),
               .uptake = g_array_new(FALSE, TRUE, sizeof(double))};
  return g_memdup2(&laws, sizeof laws);
}

void laws_free(Laws *laws) {
  g_array_unref(laws->list);
  g_array_unref(laws->uptake);
  g_free(laws->rim);
  g_free(laws);
}

void laws_reset(Laws *laws, const HsState *guess) {
  laws->guess = guess;
  g_array_set_size(laws->list, 0);
  g_array_set_size(laws->uptake, 0);
  memset(laws->rim, 0, state_rim(guess)->n_nodes * sizeof(RimSlopes));
}

void laws_note(Laws *laws, Law law) {
  if (formula_reads_flow(law.formula) || formula_uses(law.formula, FROM_CURVATURE))
    g_array_append_val(laws->list, law);
}

/* The rim of a step, node by node. */
typedef struct {
  HsVec2 *normals;
  double *lengths, *curvature;
} RimGeometry;

static RimGeometry rim_geometry_new(const HsState *state) {
  int n = state_rim(state)->n_nodes;
  RimGeometry geometry = {.normals = g_new(HsVec2, n), .lengths = g_new0(double, n), .curvature = g_new(double, n)};
  hs_rim_area_gradient(state_rim(state), geometry.normals);
  hs_state_curvature(state, geometry.curvature);
  for (int i = 0; i < n; i++) {
    geometry.lengths[i] = hs_norm(geometry.normals[i]);
    geometry.normals[i] = hs_unit(geometry.normals[i]);
  }
  return geometry;
}

static void rim_geometry_clear(RimGeometry *geometry) {
  g_free(geometry->normals);
  g_free(geometry->lengths);
  g_free(geometry->curvature);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(RimGeometry, rim_geometry_clear)

static void add_rim_slopes(const Law *law, const HsStep *step, const RimGeometry *geometry, HsForcing *forcing) {
  const HsRim *rim = &step->mesh->rim;
  g_autofree Partials *partials = formula_partials(law->formula, step->state, step->dt / 2, rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++) {
    if (!hs_rim_is_free(rim, i))
      continue;
    HsVec2 normal = geometry->normals[i];
    /* The derivative of the rim's pressure with respect to the formula's value. */
    double weight = 1, term = forcing->rim_pressure[i];
    if (law->kind == TENSION_LAW) {
      weight = step->surface_tension * geometry->curvature[i];
      term = forcing->tension[i];
    } else if (law->kind == DRAG_LAW) {
      weight = hs_dot(state_velocity(step->state)[i], normal);
      term = forcing->drag[i];
    }
    if (law->is_factor)
      weight *= partials[i].value != 0 ? term / partials[i].value : 1;
    forcing->curvature_slope[i] += weight * partials[i].by_curvature;
    forcing->laws->rim[i].by_pressure += weight * partials[i].by_pressure;
    forcing->laws->rim[i].by_normal_speed += weight * hs_dot(partials[i].by_velocity, normal);
    forcing->laws->rim[i].by_slide += weight * hs_cross(normal, partials[i].by_velocity);
  }
}

void laws_linearize(const HsStep *step, HsForcing *forcing) {
  const GArray *list = forcing->laws->list;
  if (list->len == 0)
    return;
  g_auto(RimGeometry) geometry = rim_geometry_new(forcing->laws->guess);
  for (guint k = 0; k < list->len; k++)
    if (g_array_index(list, Law, k).kind <= DRAG_LAW)
      add_rim_slopes(&g_array_index(list, Law, k), step, &geometry, forcing);
}

double nodal_drag(const HsStep *step, int node) {
  return step->state->model->has_nodal_drag ? fmax(step->forcing->laws->rim[node].by_normal_speed, 0) : 0;
}

/* What the nodal drag leaves of the laws' slope is added to the scheme's own drag, which cannot become negative. */
static double added_drag(const HsStep *step, int node) {
  if (!(step->capabilities & HS_RIM_DRAG))
    return 0;
  return fmax(effective_drag(step->forcing, node) - nodal_drag(step, node), 0) - step->forcing->drag[node];
}

/* Adds `factor` times the part of the linearised laws that the scheme's equations have, for the flow of a state. The
 * velocity along the rim enters those equations as -M dp/ds. */
static void add_linear_part(const HsStep *step, const RimGeometry *geometry, const HsState *flow, double factor,
                            double *pressures) {
  const HsRim *rim = &step->mesh->rim;
  const double *p = flow->fields[HS_FIELD_PRESSURE];
  g_autofree double *rises = flow->model->has_oblique_law ? rim_slope_product(rim, p) : NULL;
  for (int i = 0; i < rim->n_nodes; i++) {
    if (!hs_rim_is_free(rim, i))
      continue;
    RimSlopes slopes = step->forcing->laws->rim[i];
    pressures[i] +=
        factor * (added_drag(step, i) + nodal_drag(step, i)) * hs_dot(state_velocity(flow)[i], geometry->normals[i]);
    if (rises)
      pressures[i] += factor * (slopes.by_pressure * p[i] -
                                slopes.by_slide * step->forcing->mobility[i] * rises[i] / geometry->lengths[i]);
  }
}

static gboolean has_curvature_law(const HsStep *step) {
  for (int i = 0; i < step->mesh->rim.n_nodes; i++)
    if (step->forcing->curvature_slope[i] != 0 || step->forcing->bending[i] != 0)
      return (step->capabilities & (HS_VARYING_TENSION | HS_BENDING)) != 0;
  return FALSE;
}

/* The scheme's tension gets the slope in the curvature, and g loses as much. Bending allows a negative tension, which
 * schemes do not, so that stays in g. */
static void move_slope_to_tension(LinearStep *linear, const HsStep *step, const RimGeometry *geometry) {
  double sigma = linear->step.surface_tension = step->surface_tension > 0 ? step->surface_tension : 1;
  for (int i = 0; i < step->mesh->rim.n_nodes; i++) {
    double tension = fmax(effective_tension(step->surface_tension, step->forcing, i), 0);
    linear->forcing.tension[i] = tension / sigma;
    linear->forcing.rim_pressure[i] -=
        (tension - step->surface_tension * step->forcing->tension[i]) * geometry->curvature[i];
  }
}

void linear_step_init(LinearStep *linear, const HsStep *step) {
  const HsForcing *forcing = step->forcing;
  *linear = (LinearStep){.step = *step, .forcing = *forcing};
  linear->step.forcing = &linear->forcing;
  gboolean is_curved = has_curvature_law(step);
  if (forcing->laws->list->len == 0 && !is_curved)
    return;
  gsize n = step->mesh->rim.n_nodes;
  linear->arrays = g_new(double, 3 * n);
  double *g = linear->forcing.rim_pressure = memcpy(linear->arrays, forcing->rim_pressure, n * sizeof(double));
  linear->forcing.tension = memcpy(linear->arrays + n, forcing->tension, n * sizeof(double));
  linear->forcing.drag = linear->arrays + 2 * n;
  for (int i = 0; i < (int)n; i++)
    linear->forcing.drag[i] = forcing->drag[i] + added_drag(step, i);
  g_auto(RimGeometry) geometry = rim_geometry_new(forcing->laws->guess);
  add_linear_part(step, &geometry, forcing->laws->guess, -1, g);
  if (is_curved && step->capabilities & HS_VARYING_TENSION)
    move_slope_to_tension(linear, step, &geometry);
  bending_add_pressure(step, g);
  /* What g has lost must cancel what the scheme's equations have gained, even for the shortest wave. */
  if (is_curved || step->state->model->has_oblique_law || step->state->model->has_nodal_drag)
    rim_concentrate_at_nodes(&step->mesh->rim, g);
}

void linear_step_clear(LinearStep *linear) { g_free(linear->arrays); }

double *laws_rim_pressures(const HsStep *step, const HsState *flow) {
  const HsForcing *forcing = step->forcing;
  const HsRim *rim = &step->mesh->rim;
  g_auto(RimGeometry) geometry = rim_geometry_new(forcing->laws->guess);
  g_autofree double *curvature = g_new(double, rim->n_nodes);
  hs_state_curvature(flow, curvature);
  double *pressures = g_new0(double, rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++)
    if (hs_rim_is_free(rim, i))
      pressures[i] = step->surface_tension * forcing->tension[i] * curvature[i] + forcing->rim_pressure[i] +
                     forcing->curvature_slope[i] * (curvature[i] - geometry.curvature[i]) +
                     forcing->drag[i] * hs_dot(state_velocity(flow)[i], geometry.normals[i]);
  bending_add_pressure(step, pressures);
  add_linear_part(step, &geometry, flow, 1, pressures);
  add_linear_part(step, &geometry, forcing->laws->guess, -1, pressures);
  return pressures;
}
