#include "flow/posedness.h"

#include "flow/laws.h"
#include "flow/pressure_level.h"
#include "flow/uptake.h"
#include "state/state.h"
#include "state/variables.h"

/* A step shorter than this fraction of the present time places the end of a run closely enough. */
static const double EVENT_TIME_RESOLUTION = 1e-4;

HsErrorCode ill_posed_code(const HsStep *step) {
  return step->dt > EVENT_TIME_RESOLUTION * step->time ? HS_ERROR_STEP : HS_ERROR_FAILED;
}

/* The relative error of a slope, within which it is not judged. */
static const double SLOPE_NOISE = 1e-6;

/* Any of the velocity's variables stands for all of them. */
static const char *label_of(const HsStep *step, int source, gboolean on_rim) {
  const GArray *list = step->forcing->laws->list;
  for (guint k = 0; k < list->len; k++) {
    const Law *law = &g_array_index(list, Law, k);
    if ((law->kind <= DRAG_LAW) == on_rim &&
        (source == FROM_SPEED ? formula_reads_velocity(law->formula) : formula_uses(law->formula, source)))
      return law->formula->label;
  }
  return "a coupling";
}

static gboolean fail_at(const HsStep *step, int node, const char *label, const char *fault, GError **error) {
  return hs_fail(error, ill_posed_code(step), "%s makes %s at (%.6g, %.6g), and the problem is then ill-posed", label,
                 fault, step->mesh->x[node].x, step->mesh->x[node].y);
}

static gboolean check_rim(const HsStep *step, GError **error) {
  const HsForcing *forcing = step->forcing;
  const HsRim *rim = &step->mesh->rim;
  double radius = hs_rim_radius(rim);
  double tension_size = step->surface_tension + radius * state_field_scale(forcing->laws->guess, HS_FIELD_PRESSURE);
  for (int i = 0; i < rim->n_nodes; i++) {
    if (!hs_rim_is_free(rim, i))
      continue;
    if (forcing->bending[i] == 0 && effective_tension(step->surface_tension, forcing, i) < -SLOPE_NOISE * tension_size)
      return fail_at(step, i, label_of(step, FROM_CURVATURE, TRUE),
                     "the rim's pressure fall as the curvature rises, like a negative tension,", error);
    if (forcing->mobility[i] * effective_drag(forcing, i) < -SLOPE_NOISE * radius)
      return fail_at(step, i, label_of(step, FROM_SPEED, TRUE),
                     "the rim's pressure fall as the normal speed rises, like a negative drag,", error);
    if (forcing->laws->rim[i].by_pressure > 1 - SLOPE_NOISE)
      return fail_at(step, i, label_of(step, HS_FIELD_PRESSURE, TRUE),
                     "the rim's pressure rise at least as fast as the pressure that it reads", error);
  }
  return TRUE;
}

/* The derivative J of M (f - grad p) with respect to the velocity, by node. It is NULL if it vanishes. */
static HsMat2 *velocity_feedback(const HsStep *step) {
  const Laws *laws = step->forcing->laws;
  int n = step->mesh->n_nodes;
  HsMat2 *feedback = NULL;
  for (guint k = 0; k < laws->list->len; k++) {
    const Law *law = &g_array_index(laws->list, Law, k);
    if (law->kind <= DRAG_LAW || !formula_reads_velocity(law->formula))
      continue;
    feedback = feedback ? feedback : g_new0(HsMat2, n);
    g_autofree Partials *partials = formula_partials(law->formula, laws->guess, step->dt / 2, n);
    for (int i = 0; i < n; i++) {
      double mobility = step->forcing->mobility[i];
      HsVec2 effect =
          law->kind == MOBILITY_LAW
              ? hs_scale(1 / (law->is_factor ? partials[i].value : mobility), state_velocity(laws->guess)[i])
              : hs_scale(mobility, hs_vec2(law->kind == FORCE_X_LAW, law->kind == FORCE_Y_LAW));
      feedback[i] = hs_mat2_add_scaled(feedback[i], 1, hs_outer(effect, partials[i].by_velocity));
    }
  }
  return feedback;
}

/* A small change of the flow obeys (I - J) du = -M grad dp, so I - J must be positive definite. */
static gboolean check_bulk(const HsStep *step, GError **error) {
  g_autofree HsMat2 *feedback = velocity_feedback(step);
  for (int i = 0; feedback && i < step->mesh->n_nodes; i++) {
    HsMat2 J = feedback[i];
    if ((J.xx + J.yy + hypot(J.xx - J.yy, J.xy + J.yx)) / 2 > 1 - SLOPE_NOISE)
      return fail_at(step, i, label_of(step, FROM_SPEED, FALSE),
                     "a faster flow need no more pressure gradient than a slower one", error);
  }
  return TRUE;
}

/* The first eigenvalue of the Laplacian on a disc, times the disc's area. No other shape has a lower one. */
static const double DISC_EIGENVALUE = 18.168;

static void warn_of_runaway_source(const HsStep *step) {
  const HsMesh *mesh = step->mesh;
  g_autofree double *uptakes = uptake_of_drops(mesh, step->forcing);
  for (int l = 0; l < mesh->rim.n_loops; l++) {
    int i = mesh->rim.loop_start[l];
    if (-uptakes[mesh->drop[i]] > DISC_EIGENVALUE * step->forcing->mobility[i])
      hs_warn(step->log, "runaway source",
              "at t = %.6g the source in the drop near (%.6g, %.6g) rises with the pressure faster than a disc of its "
              "area can drain it; the problem is then ill-posed, unless the drop is far from round",
              step->time, mesh->x[i].x, mesh->x[i].y);
  }
}

static gboolean check_pressure_level(const HsStep *step, GError **error) {
  return !step->state->model->reads_pressure || pressure_level_is_fixed(step) ||
         hs_fail(error, step->time > 0 ? HS_ERROR_FAILED : HS_ERROR_INPUT,
                 "a formula reads the pressure, whose level is undetermined in a fluid that walls and trapped air "
                 "close in; give a port a pressure, or leave vented air in the chamber");
}

gboolean posedness_check(const HsStep *step, GError **error) {
  if (!model_is_driven(step->state->model))
    return TRUE;
  warn_of_runaway_source(step);
  return check_pressure_level(step, error) && check_rim(step, error) && check_bulk(step, error);
}
