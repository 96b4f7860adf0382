#include "analysis/step_map.h"

#include "analysis/amounts.h"
#include "base/log.h"
#include "rim/contact.h"
#include "rim/rim.h"
#include "solver/vector.h"
#include "state/state.h"
#include "stepping/extrapolation.h"
#include "stepping/follow.h"
#include "study/analysis.h"
#include "study/first_mesh.h"
#include "study/study.h"

#include <string.h>

/* The norm of the increment in a finite difference. It balances the truncation error against rounding. */
static const double INCREMENT = 3e-7;

static void variant_clear(StudyAtValue *variant) {
  g_clear_pointer(&variant->stepper, stepper_free);
  g_clear_pointer(&variant->study, hs_study_free);
  g_clear_pointer(&variant->amounts, g_free);
}

StepMap *step_map_new(const HsState *state, const HsState *amounts_source, AnalysisContext context) {
  const ContinuationSection *continuation = &context.settings->continuation;
  Coordinates *coordinates = coordinates_new(state, context.field_peaks, context.duration);
  StepMap *map = g_new(StepMap, 1);
  *map =
      (StepMap){.context = context,
                .coordinates = coordinates,
                .amounts_source = amounts_source ? amounts_source : coordinates->origin,
                .n = coordinates->n + 2,
                .spin_index = coordinates->n,
                .value_index = coordinates->n + 1,
                .origin_value = context.branch->value,
                .range = continuation->key ? continuation->to - hs_study_number(context.study, continuation->key) : 1,
                .amounts = amounts_list(coordinates),
                .symmetry = {.conserved = g_ptr_array_new_with_free_func(g_free)},
                .log = log_new()};
  return map;
}

void step_map_free(StepMap *map) {
  variant_clear(&map->variants[0]);
  variant_clear(&map->variants[1]);
  g_clear_pointer(&map->first_mesh, mesh_free);
  g_free(map->origin_amounts);
  g_ptr_array_unref(map->symmetry.conserved);
  g_array_unref(map->amounts);
  coordinates_free(map->coordinates);
  log_free(map->log);
  g_free(map);
}

/* A value within this fraction of the range from continuation.to is taken to be exactly that. */
static const double VALUE_ROUNDING = 1e-13;

double step_map_value(const StepMap *map, const double *z) {
  double value = map->origin_value + z[map->value_index] * map->range, end = map->context.settings->continuation.to;
  return fabs(value - end) < VALUE_ROUNDING * fabs(map->range) ? end : value;
}

/* The amounts that a steady state of `study` must have. A key that changes the initial state, such as a radius, changes
 * the conserved amounts by as much. */
static double *wanted_amounts(StepMap *map, const HsStudy *study, GError **error) {
  int n = (int)map->amounts->len;
  if (!map->context.settings->continuation.key)
    return amounts_measure(map->amounts, map->amounts_source, &study->model);
  if (!map->origin_amounts) {
    g_autoptr(HsStudy) at_origin = study_with_value(map->context.study, map->origin_value, error);
    if (!at_origin || !(map->first_mesh = study_first_mesh(map->context.study, error)))
      return NULL;
    g_autofree double *start = amounts_at_start(map->coordinates, map->amounts, &at_origin->model,
                                                at_origin->domain.rim, map->first_mesh, error);
    if (!start)
      return NULL;
    map->origin_amounts = amounts_measure(map->amounts, map->amounts_source, &at_origin->model);
    vector_add(n, map->origin_amounts, -1, start);
  }
  double *amounts =
      amounts_at_start(map->coordinates, map->amounts, &study->model, study->domain.rim, map->first_mesh, error);
  if (amounts)
    vector_add(n, amounts, 1, map->origin_amounts);
  return amounts;
}

const StudyAtValue *step_map_study(StepMap *map, const double *z, GError **error) {
  StudyAtValue *newer = &map->variants[0], older = map->variants[1];
  double value = step_map_value(map, z);
  if (newer->stepper && newer->value == value)
    return newer;
  map->variants[1] = *newer;
  *newer = older;
  if (newer->stepper && newer->value == value)
    return newer;
  variant_clear(newer);
  newer->value = value;
  if (!(newer->study = study_with_value(map->context.study, value, error)) ||
      !(newer->amounts = wanted_amounts(map, newer->study, error)))
    return NULL;
  newer->stepper = stepper_new_for_differences(&newer->study->model, &newer->study->method,
                                               map->coordinates->origin->mesh, map->context.costs, map->log);
  return newer;
}

static HsVec2 rotated(HsVec2 v, double angle) { return hs_turn(v, hs_vec2(cos(angle), sin(angle))); }

static void rotate_vectors(const Coordinates *coordinates, double angle, HsState *state) {
  for (const Block *block = coordinates->blocks; angle != 0 && block < coordinates->blocks + coordinates->n_blocks;
       block++)
    for (int i = 0; block->components == 2 && i < block->n / 2; i++)
      ((HsVec2 *)block_values(block, state))[i] = rotated(((HsVec2 *)block_values(block, state))[i], angle);
}

static void move_rigidly(HsVec2 pivot, double angle, HsVec2 shift, Mesh *mesh) {
  HsVec2 rotation_less_one = hs_vec2(-2 * pow(sin(angle / 2), 2), sin(angle));
  for (int i = 0; i < mesh->view.n_nodes; i++)
    mesh->x[i] = hs_add(mesh->x[i], hs_add(shift, hs_turn(hs_sub(mesh->x[i], pivot), rotation_less_one)));
  mesh_forget_geometry(mesh);
}

/* Completes the moves of the free rim: contact points stay on their walls, and the nodes on walls slide with them. */
static void move_along_walls(const HsRim *rim, HsVec2 *moves) {
  if (rim_count_free_nodes(rim) == rim->n_nodes)
    return;
  g_autofree double *moved = vector_sum(2 * rim->n_nodes, &rim->x->x, 1, &moves->x);
  g_autofree HsVec2 *unmoved = g_memdup2(rim->x, rim->n_nodes * sizeof(HsVec2));
  rim_follow_walls(rim, (HsVec2 *)moved);
  rim_follow_walls(rim, unmoved);
  for (int i = 0; i < rim->n_nodes; i++)
    if (!hs_rim_is_free(rim, i) || hs_rim_is_contact(rim, i))
      moves[i] = hs_sub(((const HsVec2 *)moved)[i], unmoved[i]);
}

/* The study that step_map_study() last gave must be the one at z. */
static HsState *state_in_lane(const StepMap *map, Lane *lane, const double *z, GError **error) {
  const Coordinates *coordinates = map->coordinates;
  g_autoptr(HsState) state = state_copy(coordinates->origin);
  state->model = &map->variants[0].study->model;
  g_autofree HsVec2 *moves = g_new(HsVec2, coordinates->blocks->n);
  for (int i = 0; i < coordinates->blocks->n; i++)
    moves[i] = hs_scale(z[i] * coordinates->blocks->unit, coordinates->directions[i]);
  move_along_walls(state_rim(state), moves);
  for (const Block *block = coordinates->blocks + 1; block < coordinates->blocks + coordinates->n_blocks; block++)
    vector_add(block->n, block_values(block, state), block->unit, z + block->first);
  return lane_displace(lane, moves, state->mesh, error) && state_check_cells(state, coordinates->origin, error)
             ? g_steal_pointer(&state)
             : NULL;
}

HsState *step_map_state(StepMap *map, const double *z, GError **error) {
  const StudyAtValue *variant = step_map_study(map, z, error);
  return variant ? state_in_lane(map, stepper_first_lane(variant->stepper), z, error) : NULL;
}

/* The translation that best accounts for a motion of the rim nodes along their fixed normals, restricted to the axes
 * along which the reference frame may travel. A translation by the vector a moves node i along its normal by
 * a.projections[i]. */
static HsVec2 translation_in(const StepMap *map, const HsVec2 *projections, const double *normal_motion) {
  const Coordinates *coordinates = map->coordinates;
  const Symmetry *symmetry = &map->symmetry;
  HsVec2 sum = {0, 0}, along_first = {0, 0}, along_second = {0, 0};
  for (int i = 0; i < coordinates->blocks->n; i++) {
    HsVec2 weight = hs_scale(coordinates->weights[i], hs_vec2(hs_dot(coordinates->normals[i], symmetry->axes[0]),
                                                              hs_dot(coordinates->normals[i], symmetry->axes[1])));
    sum = hs_add_scaled(sum, normal_motion[i], weight);
    along_first = hs_add_scaled(along_first, hs_dot(projections[i], symmetry->axes[0]), weight);
    along_second = hs_add_scaled(along_second, hs_dot(projections[i], symmetry->axes[1]), weight);
  }
  const gboolean *is_free = symmetry->translation_invariant;
  HsVec2 parts = is_free[0] && is_free[1]
                     ? hs_scale(1 / hs_cross(along_first, along_second),
                                hs_vec2(hs_cross(sum, along_second), hs_cross(along_first, sum)))
                     : hs_vec2(is_free[0] ? sum.x / along_first.x : 0, is_free[1] ? sum.y / along_second.y : 0);
  return hs_add_scaled(hs_scale(parts.x, symmetry->axes[0]), parts.y, symmetry->axes[1]);
}

/* The translation that the coordinates z have given the rim, within its reference frame. */
static HsVec2 offset_of(const StepMap *map, const double *z) {
  const HsRim *rim = state_rim(map->coordinates->origin);
  if (!chamber_follows(rim_chamber(rim)))
    return translation_in(map, map->coordinates->normals, z);
  g_autofree HsVec2 *gradient = follow_position_gradient(rim);
  double offset = 0;
  for (int i = 0; i < rim->n_nodes; i++)
    offset += z[i] * hs_dot(gradient[i], map->coordinates->directions[i]);
  return hs_scale(offset, rim_chamber(rim)->channel.axis);
}

/* The move of a node for a unit change of its coordinate, in the axes of the origin. That of a contact point turns with
 * its wall. */
static HsVec2 direction_at(const StepMap *map, const HsRim *rim, int node) {
  HsVec2 direction = map->coordinates->directions[node];
  if (!hs_rim_is_contact(rim, node))
    return direction;
  HsVec2 along = rotated(hs_rim_wall_tangent(rim, node), -map->transformation.angle);
  return hs_scale(pow(hs_dot(along, direction), 3) / hs_dot(direction, direction), along);
}

/* The data of move_along_normals(). */
typedef struct {
  const StepMap *map;
  Lane *lane;
  double angular_velocity; /* of the reference frame */
  double *normal_speeds;   /* gets, by rim node, the speed along its fixed normal */
} NormalMotion;

/* The mesh mover of an analysis. The reference frame translates and rotates, and within it each rim node moves along
 * its fixed normal, so that the rim sweeps the same area as it would with the scheme's velocity. The couplings see a
 * moving mesh like any other, so nothing is interpolated. */
static gboolean move_along_normals(gpointer data, const HsStep *step, HsVec2 *rim_velocity, Mesh *mesh,
                                   GError **error) {
  const NormalMotion *self = data;
  const HsRim *rim = &step->mesh->rim;
  const Transformation *transformation = &self->map->transformation;
  HsVec2 pivot = hs_add(self->map->symmetry.pivot, transformation->shift);
  g_autofree HsVec2 *projections = g_new(HsVec2, rim->n_nodes), *moves = g_new(HsVec2, rim->n_nodes);
  hs_rim_area_gradient(rim, projections);
  for (int i = 0; i < rim->n_nodes; i++) {
    HsVec2 gradient = rotated(projections[i], -transformation->angle);
    projections[i] = hs_rim_is_free(rim, i) ? hs_scale(1 / hs_dot(gradient, direction_at(self->map, rim, i)), gradient)
                                            : hs_vec2(0, 0);
    self->normal_speeds[i] =
        hs_dot(projections[i],
               rotated(hs_add_scaled(rim_velocity[i], -self->angular_velocity, hs_left(hs_sub(rim->x[i], pivot))),
                       -transformation->angle));
  }
  HsVec2 translation = chamber_follows(rim_chamber(rim)) ? step->forcing->end_velocity
                                                         : translation_in(self->map, projections, self->normal_speeds),
         velocity = rotated(translation, transformation->angle);
  for (int i = 0; i < rim->n_nodes; i++) {
    self->normal_speeds[i] -= hs_dot(projections[i], translation);
    moves[i] =
        hs_scale(step->dt * self->normal_speeds[i], rotated(direction_at(self->map, rim, i), transformation->angle));
  }
  move_along_walls(rim, moves);
  for (int i = 0; i < rim->n_nodes; i++)
    rim_velocity[i] = hs_add_scaled(hs_add_scaled(velocity, self->angular_velocity, hs_left(hs_sub(rim->x[i], pivot))),
                                    1 / step->dt, moves[i]);
  if (!lane_displace(self->lane, moves, mesh, error))
    return FALSE;
  move_rigidly(pivot, self->angular_velocity * step->dt, hs_scale(step->dt, velocity), mesh);
  return TRUE;
}

/* Adds one substep's change to z, and also to `change`, which is small and so keeps more of its digits. */
static gboolean take_substep(const StepMap *map, Lane *lane, double dt, double *z, double *change, GError **error) {
  const Coordinates *coordinates = map->coordinates;
  if (g_atomic_int_get(map->context.interrupted))
    return hs_fail(error, HS_ERROR_FAILED, "the analysis was interrupted");
  g_autoptr(HsState) state = state_in_lane(map, lane, z, error);
  if (!state)
    return FALSE;
  g_autoptr(HsState) start = state_copy(state);
  move_rigidly(map->symmetry.pivot, map->transformation.angle, map->transformation.shift, start->mesh);
  mesh_set_travel(start->mesh, mesh_travel(start->mesh) +
                                   hs_dot(map->transformation.shift, rim_chamber(state_rim(start))->channel.axis));
  rotate_vectors(coordinates, map->transformation.angle, start);
  start->time += map->transformation.delay;
  state_measure_scalars(start);
  g_autofree double *moved = g_new0(double, coordinates->n);
  NormalMotion motion = {.map = map,
                         .lane = lane,
                         .angular_velocity = z[map->spin_index] / coordinates->time_scale,
                         .normal_speeds = moved};
  Substep substep = {.from = start, .dt = dt, .is_last = TRUE, .mover = {.move = move_along_normals, .data = &motion}};
  g_autoptr(HsState) next = lane_advance(lane, substep, &(SchemeReport){0}, error);
  if (!next)
    return FALSE;
  rotate_vectors(coordinates, -map->transformation.angle - motion.angular_velocity * dt, next);
  vector_scale(coordinates->blocks->n, moved, dt);
  for (const Block *block = coordinates->blocks + 1; block < coordinates->blocks + coordinates->n_blocks; block++) {
    vector_add(block->n, moved + block->first, 1, block_values(block, next));
    vector_add(block->n, moved + block->first, -1, block_values(block, state));
  }
  coordinates_scale(coordinates, moved);
  vector_add(coordinates->n, z, 1, moved);
  vector_add(coordinates->n, change, 1, moved);
  return TRUE;
}

/* The crossings of one step from z, each with its change or its error. */
typedef struct {
  const StepMap *map;
  const double *z;
  double dt;
  double *changes[HIGHEST_ORDER];
  GError *errors[HIGHEST_ORDER];
} Crossings;

static void crossings_clear(Crossings *crossings) {
  for (int k = 0; k < HIGHEST_ORDER; k++) {
    g_free(crossings->changes[k]);
    g_clear_error(&crossings->errors[k]);
  }
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Crossings, crossings_clear)

static void cross(gpointer data, int k, Lane *lane) {
  Crossings *self = data;
  g_autofree double *at = g_memdup2(self->z, self->map->n * sizeof(double));
  self->changes[k] = g_new0(double, self->map->n);
  for (int count = 0; count < substeps_in(k) && !self->errors[k]; count++)
    take_substep(self->map, lane, self->dt / substeps_in(k), at, self->changes[k], &self->errors[k]);
}

/* The study that step_map_study() last gave must be the one at z. */
static gboolean cross_step(StepMap *map, const double *z, TimeStep step, Crossings *crossings, GError **error) {
  *crossings = (Crossings){.map = map, .z = z, .dt = step.dt};
  stepper_cross(map->variants[0].stepper, map->context.team, 0, step.order, cross, crossings);
  map->context.costs->substeps += substeps_at(step.order);
  for (int k = 0; k < step.order; k++)
    if (crossings->errors[k]) {
      g_propagate_error(error, g_steal_pointer(&crossings->errors[k]));
      return FALSE;
    }
  return TRUE;
}

static double *amounts_at(StepMap *map, const double *z, GError **error) {
  g_autoptr(HsState) state = step_map_state(map, z, error);
  return state ? amounts_measure(map->amounts, state, state->model) : NULL;
}

/* Sets `change` to the correction that restores the conserved amounts, and undoes any translation of the drop. It also
 * returns the idle coordinates of the nodes on walls to zero. */
static gboolean find_restoring_change(StepMap *map, const double *z, double *change, GError **error) {
  const Coordinates *coordinates = map->coordinates;
  int n = (int)map->amounts->len;
  g_autoptr(HsState) state = step_map_state(map, z, error);
  if (!state)
    return FALSE;
  state_raise_peaks(state);
  g_autofree double *excess = amounts_measure(map->amounts, state, state->model);
  memset(change, 0, map->n * sizeof(double));
  vector_add(n, excess, -1, map->variants[0].amounts);
  for (guint c = 0; c < map->symmetry.conserved->len; c++) {
    const double *combination = map->symmetry.conserved->pdata[c];
    for (int k = 0; k < n; k++)
      amount_increase(state, &g_array_index(map->amounts, Amount, k),
                      -combination[k] * vector_dot(n, combination, excess), change);
  }
  HsVec2 offset = offset_of(map, z);
  for (int i = 0; i < coordinates->blocks->n; i++)
    change[i] -= hs_rim_is_free(state_rim(state), i) ? hs_dot(offset, coordinates->normals[i]) : z[i];
  return TRUE;
}

gboolean step_map_apply(StepMap *map, const double *z, TimeStep step, double *change, double *lower_order,
                        GError **error) {
  g_auto(Crossings) crossings = {0};
  if (!find_restoring_change(map, z, change, error) || !cross_step(map, z, step, &crossings, error))
    return FALSE;
  if (lower_order)
    memcpy(lower_order, change, map->n * sizeof(double));
  for (int k = 0; k < step.order; k++) {
    vector_add(map->n, change, extrapolation_weight(k, 0, step.order), crossings.changes[k]);
    if (lower_order)
      vector_add(map->n, lower_order, extrapolation_weight(k, 0, step.order - 1), crossings.changes[k]);
  }
  return TRUE;
}

/* The increment of a central difference, whose error goes only as its square. */
static const double CENTRAL_INCREMENT = 30 * INCREMENT;

gboolean step_map_derivatives(StepMap *map, const double *z, TimeStep step, const double *v,
                              double *const derivatives[2], GError **error) {
  int n = map->n;
  double increment = CENTRAL_INCREMENT / vector_norm(n, v);
  g_autofree double *ahead = vector_sum(n, z, increment, v), *behind = vector_sum(n, z, -increment, v),
                    *changes = g_new(double, 2 * (gsize)n);
  if (!step_map_apply(map, ahead, step, derivatives[0], derivatives[1], error) ||
      !step_map_apply(map, behind, step, changes, changes + n, error))
    return FALSE;
  for (gsize k = 0; k < 2; k++) {
    vector_add(n, derivatives[k], -1, changes + k * n);
    vector_scale(n, derivatives[k], 0.5 / increment);
  }
  return TRUE;
}

gboolean step_map_derivative(StepMap *map, const double *z, TimeStep step, const double *change, const double *v,
                             double *derivative, GError **error) {
  double length = vector_norm(map->n, v), increment = length > 0 ? INCREMENT / length : 1;
  g_autofree double *perturbed = vector_sum(map->n, z, increment, v);
  if (!step_map_apply(map, perturbed, step, derivative, NULL, error))
    return FALSE;
  vector_add(map->n, derivative, -1, change);
  vector_scale(map->n, derivative, 1 / increment);
  return TRUE;
}

double *step_map_amount_rates(StepMap *map, const double *z, double dt, GError **error) {
  int n = (int)map->amounts->len;
  g_autofree double *rates = amounts_at(map, z, error);
  g_auto(Crossings) crossings = {0};
  const TimeStep step = {.dt = dt, .order = 2};
  if (!rates || !cross_step(map, z, step, &crossings, error))
    return NULL;
  for (int k = 0; k < step.order; k++) {
    g_autofree double *end = vector_sum(map->n, z, 1, crossings.changes[k]), *amounts = amounts_at(map, end, error);
    if (!amounts)
      return NULL;
    vector_add(n, rates, -extrapolation_weight(k, 0, step.order), amounts);
  }
  vector_scale(n, rates, -1 / dt);
  return g_steal_pointer(&rates);
}
