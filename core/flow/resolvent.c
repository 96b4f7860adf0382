#include "flow/resolvent.h"

#include "flow/laws.h"
#include "state/state.h"
#include "state/variables.h"

static void clear_evaluator(gpointer evaluator) { evaluator_clear(evaluator); }

/* An Evaluator for each term of the rim pressure that reads the normal speed. */
static GArray *speed_laws(const HsStep *step) {
  const GArray *list = step->forcing->laws->list;
  GArray *evaluators = g_array_new(FALSE, FALSE, sizeof(Evaluator));
  g_array_set_clear_func(evaluators, clear_evaluator);
  for (const Law *law = (const Law *)list->data; law < (const Law *)list->data + list->len; law++)
    if (law->kind == RIM_PRESSURE_LAW && !law->is_factor && formula_uses(law->formula, FROM_NORMAL_SPEED)) {
      Evaluator evaluator = evaluator_new(law->formula, step->state);
      g_array_append_val(evaluators, evaluator);
    }
  return evaluators;
}

/* The sum of the laws, at the node that has been loaded. */
static double pressure_at(const GArray *evaluators, double speed) {
  double sum = 0;
  for (guint k = 0; k < evaluators->len; k++) {
    const Evaluator *evaluator = &g_array_index(evaluators, Evaluator, k);
    evaluator->variables[formula_variable_of(evaluator->formula, FROM_NORMAL_SPEED)] = speed;
    sum += evaluator_value(evaluator);
  }
  return sum;
}

enum { BISECTIONS = 24 };

/* Solves g(speed + change) - g(speed) + resistance change = excess, for a change between 0 and `far`. */
static double change_of_speed(const GArray *evaluators, double speed, double resistance, double excess, double far) {
  double start = pressure_at(evaluators, speed), near = 0;
  for (int k = 0; k < BISECTIONS; k++) {
    double change = (near + far) / 2;
    double reached = (pressure_at(evaluators, speed + change) - start + resistance * change) / excess;
    *(reached < 1 ? &near : &far) = change;
  }
  return near;
}

/* A front lies between two speeds if the law rises by less than the second fraction of its whole rise over the first
 * fraction of the way, at either end. */
static const double END_OF_WAY = 0.1, SMALL_RISE = 0.03;

/* A node that would cross a front is stopped halfway up it, from where the next solve decides which way it goes. */
static double stop_at_front(const GArray *evaluators, double from, double to) {
  double way = to - from, first = pressure_at(evaluators, from), last = pressure_at(evaluators, to);
  gboolean has_front = (pressure_at(evaluators, from + END_OF_WAY * way) - first) / (last - first) < SMALL_RISE &&
                       (last - pressure_at(evaluators, to - END_OF_WAY * way)) / (last - first) < SMALL_RISE;
  return has_front ? from + change_of_speed(evaluators, from, 0, (last - first) / 2, way) : to;
}

void resolvent_correct_speeds(const HsStep *solved, const HsStep *exact, HsVec2 *velocity) {
  const HsRim *rim = &exact->mesh->rim;
  g_autoptr(GArray) evaluators = speed_laws(exact);
  g_autofree double *found = laws_rim_pressures(solved, exact->state),
                    *wanted = laws_rim_pressures(exact, exact->state);
  g_autofree HsVec2 *normals = g_new(HsVec2, rim->n_nodes);
  hs_rim_normals(rim, normals);
  for (int i = 0; evaluators->len > 0 && i < rim->n_nodes; i++) {
    if (!hs_rim_is_free(rim, i) || found[i] == wanted[i])
      continue;
    for (guint k = 0; k < evaluators->len; k++)
      evaluator_load(&g_array_index(evaluators, Evaluator, k), i, exact->dt / 2);
    double resistance = hs_rim_resolution(rim, i) / exact->forcing->mobility[i];
    double speed = hs_dot(velocity[i], normals[i]), excess = found[i] - wanted[i];
    double corrected =
        stop_at_front(evaluators, hs_dot(state_velocity(solved->state)[i], normals[i]),
                      speed + change_of_speed(evaluators, speed, resistance, excess, excess / resistance));
    velocity[i] = hs_add_scaled(velocity[i], corrected - speed, normals[i]);
  }
}
