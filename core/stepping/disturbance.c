#include "stepping/disturbance.h"

#include "base/limits.h"
#include "element/element.h"
#include "fem/integrals.h"
#include "fem/locate.h"
#include "model/equations.h"
#include "rim/rim.h"
#include "solver/vector.h"
#include "state/state.h"

#include <heleshaw/indicators.h>

/* The index of the rim's part. The pressure and the velocity follow from the rest, and have no part. */
enum { RIM_PART = 0 };

static int next_part(int part) { return MAX(part + 1, FIRST_DECLARED_FIELD); }
static Support support_of(const HsState *state, int part) {
  return part == RIM_PART ? ON_RIM : state_field_support(state, part);
}
static int length_of(const HsState *state, int part) {
  return support_n_nodes(&state->mesh->view, support_of(state, part));
}
static GArray *array_of(const Disturbance *disturbance, int part) { return disturbance->parts->pdata[part]; }
static double *values_of(const Disturbance *disturbance, int part) {
  return (double *)array_of(disturbance, part)->data;
}

Disturbance disturbance_new(const Method *method, const HsState *state) {
  Disturbance disturbance = {.method = method,
                             .n_fields = hs_state_n_fields(state),
                             .parts = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref)};
  for (int part = 0; part < disturbance.n_fields; part++)
    g_ptr_array_add(disturbance.parts, g_array_new(FALSE, TRUE, sizeof(double)));
  return disturbance;
}

void disturbance_clear(Disturbance *disturbance) { g_clear_pointer(&disturbance->parts, g_ptr_array_unref); }

void disturbance_archive(Disturbance *disturbance, const HsState *state, Archive *archive) {
  archive_real(archive, "disturbance.largest", &disturbance->largest, OPTIONAL_KEY);
  archive_real(archive, "disturbance.credit", &disturbance->credit, OPTIONAL_KEY);
  archive_real(archive, "disturbance.change", &disturbance->change, OPTIONAL_KEY);
  archive_real(archive, "disturbance.rate", &disturbance->rate, OPTIONAL_KEY);
  for (int part = RIM_PART; part < disturbance->n_fields; part = next_part(part)) {
    g_autofree char *key = g_strdup_printf("disturbance.%d", part);
    archive_list(archive, key, array_of(disturbance, part));
    int length = (int)array_of(disturbance, part)->len;
    archive_require(archive, length == (array_of(disturbance, RIM_PART)->len ? length_of(state, part) : 0));
  }
}

void disturbance_transfer(Disturbance *disturbance, const HsState *from, const HsState *to) {
  Locations *locations[N_SUPPORTS] = {NULL};
  for (int part = RIM_PART; part < disturbance->n_fields && array_of(disturbance, part)->len; part = next_part(part)) {
    Support support = support_of(to, part);
    int n = length_of(to, part);
    if (!locations[support])
      locations[support] = locations_of_nodes(&from->mesh->view, support, &to->mesh->view, NULL);
    g_autofree double *old = g_array_steal(array_of(disturbance, part), NULL);
    g_array_set_size(array_of(disturbance, part), n);
    for (int i = 0; i < n; i++)
      values_of(disturbance, part)[i] =
          locations[support]->inside[i] ? locations_value(locations[support], i, old, 1) : 0;
  }
  for (Support support = 0; support < N_SUPPORTS; support++)
    g_clear_pointer(&locations[support], locations_free);
}

/* ---- Sizes ---- */

static gboolean is_steady(const HsState *state, int part) {
  return equation_of(state->model, part) && equation_of(state->model, part)->terms.steady;
}

static double largest_in(int n, const double *values) {
  double largest = 0;
  for (int i = 0; i < n; i++)
    largest = MAX(largest, fabs(values[i]));
  return largest;
}

/* The size of one part, over the first radius or the field's peak. A steady field follows from the rest, and has none.
 */
static double relative_size(const Disturbance *disturbance, const HsState *state, const ErrorScales *scales, int part) {
  double scale = part == RIM_PART ? scales->first_radius : state->peaks[part];
  return scale > 0 && !is_steady(state, part) ? largest_in(length_of(state, part), values_of(disturbance, part)) / scale
                                              : 0;
}

static double part_over_accuracy(const Disturbance *disturbance, const HsState *state, const ErrorScales *scales,
                                 int part) {
  return relative_size(disturbance, state, scales, part) /
         (part == RIM_PART ? disturbance->method->accuracy : disturbance->method->field_accuracy);
}

static double size_over_accuracy(const Disturbance *disturbance, const HsState *state, const ErrorScales *scales) {
  double size = 0;
  for (int part = RIM_PART; part < disturbance->n_fields; part = next_part(part))
    size = fmax(size, part_over_accuracy(disturbance, state, scales, part));
  return size;
}

static void scale_all(Disturbance *disturbance, double factor) {
  for (int part = RIM_PART; part < disturbance->n_fields; part = next_part(part))
    vector_scale((int)array_of(disturbance, part)->len, values_of(disturbance, part), factor);
}

/* ---- The noise ---- */

/* The noise is this many times the local errors, which makes the estimate err on the high side. */
static const double NOISE_OVER_ERROR = 4;
/* The local errors are taken to be at least this fraction of what the mesh and the steps allow. */
static const double LEAST_LOCAL_ERROR = 0.1;

/* Steps keep each loop's area, so an error has no mean there. A loop that shrinks to nothing would amplify one. */
static void remove_means(const HsRim *rim, double *displacements) {
  g_autofree HsVec2 *area_gradient = g_new(HsVec2, rim->n_nodes);
  hs_rim_area_gradient(rim, area_gradient);
  for (int l = 0; l < rim->n_loops; l++) {
    double area = 0, length = 0;
    for (int i = rim->loop_start[l]; i < rim->loop_start[l + 1]; i++) {
      area += hs_rim_is_free(rim, i) ? hs_norm(area_gradient[i]) * displacements[i] : 0;
      length += hs_rim_is_free(rim, i) ? hs_norm(area_gradient[i]) : 0;
    }
    for (int i = rim->loop_start[l]; i < rim->loop_start[l + 1]; i++)
      displacements[i] -= hs_rim_is_free(rim, i) ? area / length : 0;
  }
}

/* The noise has one value on each rim edge, since the errors within an edge have a common cause. */
static void add_noise(Disturbance *disturbance, const HsState *state, const ErrorScales *scales, double strength,
                      gint64 seed) {
  const HsRim *rim = state_rim(state);
  const Method *method = disturbance->method;
  g_autoptr(GRand) random = g_rand_new_with_seed((guint32)seed);
  g_autofree double *errors = g_new(double, rim->n_nodes), *noise = g_new(double, rim->n_nodes);
  hs_rim_error(rim, errors);
  double least = LEAST_LOCAL_ERROR / (method->refinement * scales_tightening(scales, method->refinement)), draw = 0;
  double radius = hs_rim_radius(rim), most_on_rim = least / LEAST_LOCAL_ERROR * method->accuracy * radius;
  for (int l = 0; l < rim->n_loops; l++) {
    /* One of many drops is resolved by its own size, and so more finely than the accuracy asks. */
    double least_on_rim = least * method->accuracy * fmin(radius, hs_rim_loop_radius(rim, l));
    for (int i = rim->loop_start[l]; i < rim->loop_start[l + 1]; i++) {
      draw = i % rim->order == 0 ? g_rand_double_range(random, -1, 1) : draw;
      noise[i] = hs_rim_is_free(rim, i) ? draw * CLAMP(errors[i], least_on_rim, most_on_rim) : 0;
    }
  }
  remove_means(rim, noise);
  vector_add(rim->n_nodes, values_of(disturbance, RIM_PART), strength, noise);
  for (int f = FIRST_DECLARED_FIELD; f < disturbance->n_fields; f++) {
    double error = state->peaks[f] *
                   CLAMP(scales->mesh_errors[f], least * method->accuracy, method->field_accuracy / method->refinement);
    for (int i = 0; !is_steady(state, f) && i < length_of(state, f); i++)
      values_of(disturbance, f)[i] +=
          state->fields[f][i] != 0 ? strength * error * g_rand_double_range(random, -1, 1) : 0;
  }
}

/* ---- The step ---- */

/* Adds factor times the change of a field between the nodes of `state` and the same nodes at `x`. */
static void add_shift(const HsState *state, int field, const HsVec2 *x, double factor, double *sum) {
  const HsMesh *mesh = &state->mesh->view;
  g_autofree double *moves = vector_sum(2 * mesh->n_nodes, &x->x, -1, &mesh->x->x),
                    *shifts =
                        changes_along(mesh, support_of(state, field), state->fields[field], (const HsVec2 *)moves);
  vector_add(length_of(state, field), sum, factor, shifts);
}

/* A contact point follows its neighbour, along the wall. */
static HsState *disturbed_state(const Disturbance *disturbance, const HsState *state, double factor) {
  const HsRim *rim = state_rim(state);
  HsState *disturbed = state_copy(state);
  g_autofree HsVec2 *normals = g_new(HsVec2, rim->n_nodes);
  hs_rim_normals(rim, normals);
  for (int i = 0; i < rim->n_nodes; i++) {
    int leader = !hs_rim_is_contact(rim, i) ? i : rim->kind[i] == HS_RIM_FREE ? rim->next[i] : rim->previous[i];
    HsVec2 move =
        hs_scale(hs_rim_is_free(rim, i) ? factor * values_of(disturbance, RIM_PART)[leader] : 0, normals[leader]);
    if (leader != i)
      move = hs_scale(hs_dot(move, hs_rim_wall_tangent(rim, i)), hs_rim_wall_tangent(rim, i));
    disturbed->mesh->x[i] = hs_add(rim->x[i], move);
  }
  mesh_place_dependent_nodes(disturbed->mesh);
  for (int f = FIRST_DECLARED_FIELD; f < disturbance->n_fields; f++) {
    vector_add(length_of(state, f), disturbed->fields[f], factor, values_of(disturbance, f));
    add_shift(state, f, disturbed->mesh->x, 1, disturbed->fields[f]);
  }
  return disturbed;
}

/* Adds factor times the difference between two states on the same connectivity. */
static void add_difference(Disturbance *disturbance, double factor, const HsState *disturbed, const HsState *state) {
  const HsRim *rim = state_rim(state);
  g_autofree HsVec2 *normals = g_new(HsVec2, rim->n_nodes);
  hs_rim_normals(rim, normals);
  for (int i = 0; i < rim->n_nodes; i++)
    values_of(disturbance, RIM_PART)[i] +=
        hs_rim_is_free(rim, i) ? factor * hs_dot(hs_sub(disturbed->mesh->x[i], rim->x[i]), normals[i]) : 0;
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++) {
    double *sum = values_of(disturbance, f);
    vector_add(length_of(state, f), sum, factor, disturbed->fields[f]);
    vector_add(length_of(state, f), sum, -factor, state->fields[f]);
    add_shift(state, f, disturbed->mesh->x, -factor, sum);
  }
}

/* In the disturbed state, the rim moves by at most this fraction of its node spacing. */
static const double MOVE_OVER_SPACING = 1e-3;
/* A field there changes by at most this fraction of its peak. */
static const double FIELD_CHANGE = 1e-3;

/* The factor that makes the disturbance small enough to evolve linearly, and large enough to stand out from the errors
 * of the solves. */
static double linear_factor(const Disturbance *disturbance, const HsState *state, const ErrorScales *scales) {
  const HsRim *rim = state_rim(state);
  double size = 0;
  for (int i = 0; i < rim->n_nodes; i++)
    size = fmax(size, fabs(values_of(disturbance, RIM_PART)[i]) / (MOVE_OVER_SPACING * hs_rim_resolution(rim, i)));
  for (int f = FIRST_DECLARED_FIELD; f < disturbance->n_fields; f++)
    size = fmax(size, relative_size(disturbance, state, scales, f) / FIELD_CHANGE);
  return 1 / size;
}

/* Extrapolates the differences between the shadow's results and the tableau's. */
static void carry(Disturbance *disturbance, const Tableau *tableau, const Tableau *shadow, const ErrorScales *scales) {
  double factor = linear_factor(disturbance, tableau->start, scales);
  scale_all(disturbance, 0);
  for (int j = 0; j < shadow->n_results; j++)
    add_difference(disturbance, extrapolation_weight(j, 0, shadow->n_results) / factor, shadow->results[j],
                   tableau->results[j]);
}

/* Whether a field's part is no more than the rim's displacement would cause by carrying the field along. A steep field
 * that a drop carries is then out of place, but nothing has been amplified. */
static gboolean is_only_displaced(const Disturbance *disturbance, const HsState *state, int field) {
  int n = length_of(state, field);
  double displacement = largest_in(length_of(state, RIM_PART), values_of(disturbance, RIM_PART)), explained = 0;
  g_autofree HsVec2 *moves = g_new(HsVec2, state->mesh->view.n_nodes);
  for (int axis = 0; axis < 2; axis++) {
    for (int i = 0; i < state->mesh->view.n_nodes; i++)
      moves[i] = hs_vec2(displacement * (axis == 0), displacement * (axis == 1));
    g_autofree double *changes =
        changes_along(&state->mesh->view, support_of(state, field), state->fields[field], moves);
    explained += largest_in(n, changes);
  }
  return largest_in(n, values_of(disturbance, field)) < explained;
}

static void warn_if_large(const Disturbance *disturbance, const HsState *state, const ErrorScales *scales, double since,
                          HsLog *warnings) {
  const Method *method = disturbance->method;
  int part = RIM_PART;
  while (part < disturbance->n_fields && (part_over_accuracy(disturbance, state, scales, part) < FAR_ABOVE_ACCURACY ||
                                          (part != RIM_PART && is_only_displaced(disturbance, state, part))))
    part = next_part(part);
  if (part >= disturbance->n_fields)
    return;
  g_autofree char *what =
      part == RIM_PART ? g_strdup("the rim") : g_strdup_printf("'%s'", hs_state_field_name(state, part));
  hs_warn(
      warnings, "amplification",
      "after t = %.6g the error of %s may pass %g times the accuracy, for the problem is unstable and has amplified "
      "the run's errors; %s",
      since, what, FAR_ABOVE_ACCURACY,
      time_adapts_steps(method->time) && method->mesh_adapts
          ? "run with --converge, which measures the error and refines until it is within the accuracy"
          : "run with --verify to measure it, or with --converge once the mesh and the steps are left to adapt");
}

/* The disturbance may take this many substeps for each of the run's. */
static const double COST_SHARE = 0.17;
/* It is carried at second order through steps of at least this order. */
enum { ORDER_FOR_SECOND_ORDER = 4 };
/* The disturbance stops growing at this many times the accuracy, where it has long lost its meaning. */
static const double LARGEST_SIZE = 1e12;

static gboolean is_needed(const Disturbance *disturbance, const Model *model) {
  return !isnan(disturbance->method->accuracy) && model_is_driven(model);
}

int disturbance_begin_step(Disturbance *disturbance, const HsState *state, const ErrorScales *scales, int order,
                           gint64 step, HsState **disturbed) {
  if (!is_needed(disturbance, state->model))
    return 0;
  gboolean is_first = array_of(disturbance, RIM_PART)->len == 0;
  for (int part = RIM_PART; part < disturbance->n_fields; part = next_part(part))
    g_array_set_size(array_of(disturbance, part), length_of(state, part));
  add_noise(disturbance, state, scales, NOISE_OVER_ERROR * (is_first ? 1 : sqrt(fmin(disturbance->change, 1))), step);
  disturbance->credit = fmin(disturbance->credit, 0) + COST_SHARE * substeps_at(order);
  if (disturbance->credit <= 0)
    return 0;
  /* Between moving ends the steps can be so long that a lower order would be unstable. */
  int shadow_order = chamber_follows(rim_chamber(state_rim(state))) ? order : order < ORDER_FOR_SECOND_ORDER ? 1 : 2;
  disturbance->credit -= substeps_at(shadow_order);
  *disturbed = disturbed_state(disturbance, state, linear_factor(disturbance, state, scales));
  return shadow_order;
}

/* A step of first order gives the factor 1 + growth, where the truth is its exponential. This returns their ratio, up
 * to e. A field's part that more than doubles has usually been fed by the rim's, which is no exponential growth, so the
 * rim's own factor then counts. */
static double first_order_shortfall(double factor, double rim_factor) {
  double own = factor <= 2 ? factor : fmin(fmax(rim_factor, 1), factor);
  return fmin(exp(own - 1) / own, G_E);
}

/* Through a step that has no shadow, the disturbance goes on growing at its last rate. */
void disturbance_end_step(Disturbance *disturbance, const Tableau *tableau, const Tableau *shadow,
                          const ErrorScales *scales, HsLog *warnings) {
  const HsState *start = tableau->start, *end = tableau->results[tableau->n_results - 1];
  if (!is_needed(disturbance, start->model))
    return;
  disturbance->change = scales_change_of(scales, start, end);
  int order = shadow->n_results;
  double dt = end->time - start->time, before = size_over_accuracy(disturbance, start, scales);
  if (order > 0) {
    double rim_before = relative_size(disturbance, start, scales, RIM_PART);
    carry(disturbance, tableau, shadow, scales);
    double factor = fmax(size_over_accuracy(disturbance, end, scales) / before, 1);
    double shortfall =
        order == 1 ? first_order_shortfall(factor, relative_size(disturbance, end, scales, RIM_PART) / rim_before) : 1;
    scale_all(disturbance, shortfall);
    disturbance->rate = log(factor * shortfall) / dt;
  } else
    scale_all(disturbance, exp(fmin(disturbance->rate * dt, 1)));
  double size = size_over_accuracy(disturbance, end, scales);
  if (size > LARGEST_SIZE)
    scale_all(disturbance, LARGEST_SIZE / size);
  disturbance->largest = fmax(disturbance->largest, size);
  warn_if_large(disturbance, end, scales, start->time, warnings);
}
