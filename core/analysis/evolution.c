#include "analysis/evolution.h"

#include "base/log.h"
#include "solver/matrix.h"
#include "stepping/extrapolation.h"

#include <string.h>

/* The length of a difference. It balances the curvature of the step against its rounding. */
static const double NUDGE = 3e-7;

static void variant_clear(Variant *variant) {
  g_clear_pointer(&variant->stepper, stepper_free);
  g_clear_pointer(&variant->study, hs_study_free);
  g_clear_pointer(&variant->amounts, g_free);
}

Evolution *evolution_new(const HsState *state, const HsState *keeper, Ledger *ledger, const gint *interrupted) {
  const ContinuationSection *continuation = &state->study->settings.analysis.continuation;
  Chart *chart = chart_new(state, (const double *)ledger->field_peaks->data);
  Evolution *evolution = g_new(Evolution, 1);
  *evolution =
      (Evolution){.study = state->study,
                  .ledger = ledger,
                  .interrupted = interrupted,
                  .chart = chart,
                  .keeper = keeper ? keeper : chart->origin,
                  .n = chart->n + 2,
                  .spin = chart->n,
                  .value = chart->n + 1,
                  .origin_value = ledger->branch.value,
                  .range = continuation->key ? continuation->to - hs_study_number(state->study, continuation->key) : 1,
                  .amounts = amounts_list(chart),
                  .symmetry = {.conserved = g_ptr_array_new_with_free_func(g_free)},
                  .log = log_new()};
  return evolution;
}

void evolution_free(Evolution *evolution) {
  variant_clear(&evolution->variants[0]);
  variant_clear(&evolution->variants[1]);
  g_clear_pointer(&evolution->first_mesh, mesh_free);
  g_free(evolution->origin_amounts);
  g_ptr_array_unref(evolution->symmetry.conserved);
  g_array_unref(evolution->amounts);
  chart_free(evolution->chart);
  log_free(evolution->log);
  g_free(evolution);
}

double evolution_value(const Evolution *evolution, const double *z) {
  const double rounding = 1e-13;
  double value = evolution->origin_value + z[evolution->value] * evolution->range,
         end = evolution->study->settings.analysis.continuation.to;
  return fabs(value - end) < rounding * fabs(evolution->range) ? end : value;
}

/* A key that changes the start, such as a radius, changes the conserved amounts by as much. */
static double *wanted_amounts(Evolution *evolution, const HsStudy *study, GError **error) {
  int n = (int)evolution->amounts->len;
  if (!evolution->study->settings.analysis.continuation.key)
    return amounts_measure(evolution->amounts, evolution->keeper);
  if (!evolution->origin_amounts) {
    g_autoptr(HsStudy) at_origin = study_with_value(evolution->study, evolution->origin_value, error);
    if (!at_origin || !(evolution->first_mesh = study_first_mesh(evolution->study, error)))
      return NULL;
    g_autofree double *start =
        amounts_at_start(evolution->chart, evolution->amounts, at_origin, evolution->first_mesh, error);
    if (!start)
      return NULL;
    evolution->origin_amounts = amounts_measure(evolution->amounts, evolution->keeper);
    vector_add(n, evolution->origin_amounts, -1, start);
  }
  double *amounts = amounts_at_start(evolution->chart, evolution->amounts, study, evolution->first_mesh, error);
  if (amounts)
    vector_add(n, amounts, 1, evolution->origin_amounts);
  return amounts;
}

const Variant *evolution_variant(Evolution *evolution, const double *z, GError **error) {
  Variant *newer = &evolution->variants[0], older = evolution->variants[1];
  double value = evolution_value(evolution, z);
  if (newer->stepper && newer->value == value)
    return newer;
  evolution->variants[1] = *newer;
  *newer = older;
  if (newer->stepper && newer->value == value)
    return newer;
  variant_clear(newer);
  newer->value = value;
  if (!(newer->study = study_with_value(evolution->study, value, error)) ||
      !(newer->amounts = wanted_amounts(evolution, newer->study, error)))
    return NULL;
  newer->stepper = stepper_new(newer->study, evolution->chart->origin->mesh, evolution->ledger, evolution->log);
  return newer;
}

static HsVec2 turned(HsVec2 v, double angle) { return hs_turn(v, hs_vec2(cos(angle), sin(angle))); }

static void turn_vectors(const Chart *chart, double angle, HsState *state) {
  for (const Block *block = chart->blocks; angle != 0 && block < chart->blocks + chart->n_blocks; block++)
    for (int i = 0; block->components == 2 && i < block->n / 2; i++)
      ((HsVec2 *)block_values(block, state))[i] = turned(((HsVec2 *)block_values(block, state))[i], angle);
}

static void move_rigidly(HsVec2 pivot, double angle, HsVec2 shift, Mesh *mesh) {
  HsVec2 turn_less_one = hs_vec2(-2 * pow(sin(angle / 2), 2), sin(angle));
  for (int i = 0; i < mesh->view.n_nodes; i++)
    mesh->x[i] = hs_add(mesh->x[i], hs_add(shift, hs_turn(hs_sub(mesh->x[i], pivot), turn_less_one)));
}

HsState *evolution_state(Evolution *evolution, const double *z, GError **error) {
  const Chart *chart = evolution->chart;
  const Variant *variant = evolution_variant(evolution, z, error);
  if (!variant)
    return NULL;
  g_autoptr(HsState) state = state_copy(chart->origin);
  state->study = variant->study;
  g_autofree HsVec2 *moves = g_new(HsVec2, chart->blocks->n);
  for (int i = 0; i < chart->blocks->n; i++)
    moves[i] = hs_scale(z[i] * chart->blocks->unit, chart->rails[i]);
  for (const Block *block = chart->blocks + 1; block < chart->blocks + chart->n_blocks; block++)
    vector_add(block->n, block_values(block, state), block->unit, z + block->first);
  return stepper_displace(variant->stepper, moves, state->mesh, error) && state_check_cells(state, chart->origin, error)
             ? g_steal_pointer(&state)
             : NULL;
}

/* The translation that the slides amount to, in the directions in which the frame may travel. Moving by a vector
 * slides a node by its product with that node's slant. */
static HsVec2 translation_in(const Evolution *evolution, const HsVec2 *slants, const double *slides) {
  const Chart *chart = evolution->chart;
  const gboolean *shifts = evolution->symmetry.shifts;
  HsVec2 sum = {0, 0}, along_x = {0, 0}, along_y = {0, 0};
  for (int i = 0; i < chart->blocks->n; i++) {
    sum = hs_add_scaled(sum, chart->weights[i] * slides[i], chart->rails[i]);
    along_x = hs_add_scaled(along_x, chart->weights[i] * slants[i].x, chart->rails[i]);
    along_y = hs_add_scaled(along_y, chart->weights[i] * slants[i].y, chart->rails[i]);
  }
  if (shifts[0] && shifts[1])
    return hs_scale(1 / hs_cross(along_x, along_y), hs_vec2(hs_cross(sum, along_y), hs_cross(along_x, sum)));
  return hs_vec2(shifts[0] ? sum.x / along_x.x : 0, shifts[1] ? sum.y / along_y.y : 0);
}

typedef struct {
  const Evolution *evolution;
  Stepper *stepper;
  double spin;
  double *slides; /* by rim node: its speed along its rail */
} Rails;

/* Each node slides on its rail so as to sweep the area that the scheme's velocity would, and the frame does the rest.
 * The couplings see a moving mesh like any other, so nothing is interpolated. */
static gboolean move_on_rails(gpointer data, const HsStep *step, HsVec2 *rim_velocity, Mesh *mesh, GError **error) {
  const Rails *self = data;
  const HsRim *rim = &step->mesh->rim;
  const Pose *pose = &self->evolution->pose;
  HsVec2 pivot = hs_add(self->evolution->symmetry.pivot, pose->shift);
  g_autofree HsVec2 *slants = g_new(HsVec2, rim->n_nodes), *moves = g_new(HsVec2, rim->n_nodes);
  hs_rim_area_gradient(rim, slants);
  for (int i = 0; i < rim->n_nodes; i++) {
    slants[i] = turned(slants[i], -pose->angle);
    slants[i] = hs_scale(1 / hs_dot(slants[i], self->evolution->chart->rails[i]), slants[i]);
    self->slides[i] =
        hs_dot(slants[i],
               turned(hs_add_scaled(rim_velocity[i], -self->spin, hs_left(hs_sub(rim->x[i], pivot))), -pose->angle));
  }
  HsVec2 travel = translation_in(self->evolution, slants, self->slides), velocity = turned(travel, pose->angle);
  for (int i = 0; i < rim->n_nodes; i++) {
    self->slides[i] -= hs_dot(slants[i], travel);
    moves[i] = hs_scale(step->dt * self->slides[i], turned(self->evolution->chart->rails[i], pose->angle));
    rim_velocity[i] =
        hs_add_scaled(hs_add_scaled(velocity, self->spin, hs_left(hs_sub(rim->x[i], pivot))), 1 / step->dt, moves[i]);
  }
  if (!stepper_displace(self->stepper, moves, mesh, error))
    return FALSE;
  move_rigidly(pivot, self->spin * step->dt, hs_scale(step->dt, velocity), mesh);
  return TRUE;
}

/* Adds one substep's change to z, and to `change`, where it keeps more digits. */
static gboolean take_substep(Evolution *evolution, double dt, int n_substeps, double *z, double *change,
                             GError **error) {
  const Chart *chart = evolution->chart;
  if (g_atomic_int_get(evolution->interrupted))
    return hs_fail(error, HS_ERROR_FAILED, "the analysis was interrupted");
  g_autoptr(HsState) state = evolution_state(evolution, z, error);
  if (!state)
    return FALSE;
  g_autoptr(HsState) start = state_copy(state);
  move_rigidly(evolution->symmetry.pivot, evolution->pose.angle, evolution->pose.shift, start->mesh);
  turn_vectors(chart, evolution->pose.angle, start);
  start->time += evolution->pose.delay;
  state_measure(start);
  g_autofree double *moved = g_new0(double, chart->n);
  Rails rails = {.evolution = evolution,
                 .stepper = evolution->variants[0].stepper,
                 .spin = z[evolution->spin] / chart->time_scale,
                 .slides = moved};
  stepper_set_guide(rails.stepper, (Guide){.move = move_on_rails, .data = &rails});
  g_autoptr(HsState) next =
      stepper_advance(rails.stepper, n_substeps - 1, n_substeps, start, dt, &(SchemeReport){0}, error);
  if (!next)
    return FALSE;
  turn_vectors(chart, -evolution->pose.angle - rails.spin * dt, next);
  vector_scale(chart->blocks->n, moved, dt);
  for (const Block *block = chart->blocks + 1; block < chart->blocks + chart->n_blocks; block++) {
    vector_add(block->n, moved + block->first, 1, block_values(block, next));
    vector_add(block->n, moved + block->first, -1, block_values(block, state));
  }
  chart_scale(chart, moved);
  vector_add(chart->n, z, 1, moved);
  vector_add(chart->n, change, 1, moved);
  evolution->ledger->substeps++;
  return TRUE;
}

static double *cross_step(Evolution *evolution, const double *z, double dt, int n_substeps, GError **error) {
  g_autofree double *at = g_memdup2(z, evolution->n * sizeof(double)), *change = g_new0(double, evolution->n);
  for (int k = 0; k < n_substeps; k++)
    if (!take_substep(evolution, dt / n_substeps, n_substeps, at, change, error))
      return NULL;
  return g_steal_pointer(&change);
}

static double *amounts_at(Evolution *evolution, const double *z, GError **error) {
  g_autoptr(HsState) state = evolution_state(evolution, z, error);
  return state ? amounts_measure(evolution->amounts, state) : NULL;
}

static gboolean find_restoration(Evolution *evolution, const double *z, double *change, GError **error) {
  const Chart *chart = evolution->chart;
  int n = (int)evolution->amounts->len;
  g_autoptr(HsState) state = evolution_state(evolution, z, error);
  if (!state)
    return FALSE;
  g_autofree double *excess = amounts_measure(evolution->amounts, state);
  memset(change, 0, evolution->n * sizeof(double));
  vector_add(n, excess, -1, evolution->variants[0].amounts);
  for (guint c = 0; c < evolution->symmetry.conserved->len; c++) {
    const double *combination = evolution->symmetry.conserved->pdata[c];
    for (int k = 0; k < n; k++)
      amount_raise(state, &g_array_index(evolution->amounts, Amount, k),
                   -combination[k] * vector_dot(n, combination, excess), change);
  }
  HsVec2 offset = translation_in(evolution, chart->rails, z);
  for (int i = 0; i < chart->blocks->n; i++)
    change[i] -= hs_dot(offset, chart->rails[i]);
  return TRUE;
}

gboolean evolution_step(Evolution *evolution, const double *z, Stride stride, double *change, double *cruder,
                        GError **error) {
  if (!find_restoration(evolution, z, change, error))
    return FALSE;
  if (cruder)
    memcpy(cruder, change, evolution->n * sizeof(double));
  for (int n_substeps = 1; n_substeps <= stride.order; n_substeps++) {
    g_autofree double *result = cross_step(evolution, z, stride.dt, n_substeps, error);
    if (!result)
      return FALSE;
    vector_add(evolution->n, change, extrapolation_weight(n_substeps, 1, stride.order), result);
    if (cruder)
      vector_add(evolution->n, cruder, extrapolation_weight(n_substeps, 1, stride.order - 1), result);
  }
  return TRUE;
}

gboolean evolution_derivatives(Evolution *evolution, const double *z, Stride stride, double *const changes[2],
                               const double *v, double *const derivatives[2], GError **error) {
  double length = vector_norm(evolution->n, v), nudge = length > 0 ? NUDGE / length : 1;
  g_autofree double *nudged = vector_sum(evolution->n, z, nudge, v);
  if (!evolution_step(evolution, nudged, stride, derivatives[0], derivatives[1], error))
    return FALSE;
  for (int k = 0; k < 2 && derivatives[k]; k++) {
    vector_add(evolution->n, derivatives[k], -1, changes[k]);
    vector_scale(evolution->n, derivatives[k], 1 / nudge);
  }
  return TRUE;
}

gboolean evolution_derivative(Evolution *evolution, const double *z, Stride stride, const double *change,
                              const double *v, double *derivative, GError **error) {
  return evolution_derivatives(evolution, z, stride, (double *const[]){(double *)change, NULL}, v,
                               (double *const[]){derivative, NULL}, error);
}

double *evolution_leaks(Evolution *evolution, const double *z, double dt, GError **error) {
  int n = (int)evolution->amounts->len;
  g_autofree double *leaks = amounts_at(evolution, z, error);
  for (int n_substeps = 1; leaks && n_substeps <= 2; n_substeps++) {
    g_autofree double *change = cross_step(evolution, z, dt, n_substeps, error);
    g_autofree double *end = change ? vector_sum(evolution->n, z, 1, change) : NULL,
                      *amounts = end ? amounts_at(evolution, end, error) : NULL;
    if (!amounts)
      return NULL;
    vector_add(n, leaks, -extrapolation_weight(n_substeps, 1, 2), amounts);
  }
  if (leaks)
    vector_scale(n, leaks, -1 / dt);
  return g_steal_pointer(&leaks);
}
