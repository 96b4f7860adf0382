#include "analysis/eigenfunctions.h"

#include "fem/integrals.h"
#include "solver/vector.h"
#include "state/state.h"

static void mode_clear(gpointer data) {
  Eigenfunction *mode = data;
  g_free(mode->displacement);
  g_ptr_array_unref(mode->fields);
}

static double max_norm_of(const Coordinates *coordinates, const double *vector) {
  double largest = 0;
  for (const Block *block = coordinates->blocks; block < coordinates->blocks + coordinates->n_blocks; block++)
    largest = block->is_dependent ? largest : fmax(largest, block_max_norm(block, vector));
  return largest;
}

/* The relative size of the perturbation from which an eigenfunction is recovered. */
static const double INCREMENT = 1e-5;

/* A state is linear in its coordinates, so the difference is exact. */
static gboolean add_mode(StepMap *map, const double *z, const double *vector, double max_norm, GArray *modes,
                         GError **error) {
  g_autofree double *perturbed = vector_sum(map->n, z, INCREMENT / max_norm, vector);
  g_autoptr(HsState) state = step_map_state(map, z, error),
                     other = state ? step_map_state(map, perturbed, error) : NULL;
  if (!other)
    return FALSE;
  int n = 2 * state->mesh->view.n_nodes;
  Eigenfunction mode = {.displacement =
                            (HsVec2 *)vector_sum(n, (const double *)other->mesh->x, -1, (const double *)state->mesh->x),
                        .fields = g_ptr_array_new_with_free_func(g_free)};
  vector_scale(n, (double *)mode.displacement, 1 / INCREMENT);
  for (int f = 0; f < hs_state_n_fields(state); f++) {
    n = (int)state_field_length(state, f);
    g_ptr_array_add(mode.fields, vector_sum(n, other->fields[f], -1, state->fields[f]));
    vector_scale(n, mode.fields->pdata[f], 1 / INCREMENT);
  }
  g_array_append_val(modes, mode);
  return TRUE;
}

GArray *eigenfunctions_of(StepMap *map, const Point *point, GError **error) {
  const Spectrum *spectrum = point->spectrum;
  g_autoptr(GArray) modes = g_array_new(FALSE, FALSE, sizeof(Eigenfunction));
  g_array_set_clear_func(modes, mode_clear);
  for (int k = 0; k < spectrum->n_listed; k++) {
    double frequency = spectrum_at(spectrum, k).y;
    int partner = CLAMP(k + (frequency > 0) - (frequency < 0), 0, (int)spectrum->vectors->len - 1);
    double max_norm = fmax(max_norm_of(map->coordinates, spectrum->vectors->pdata[k]),
                           max_norm_of(map->coordinates, spectrum->vectors->pdata[partner]));
    if (!add_mode(map, point->z, spectrum->vectors->pdata[k], max_norm, modes, error))
      return NULL;
  }
  return g_steal_pointer(&modes);
}

/* Raises each indicator to at least `factor` times its error, and returns the largest of the errors. */
static double raise_to(int n, double *indicators, const double *errors, double factor) {
  double largest = 0;
  for (int i = 0; i < n; i++) {
    indicators[i] = fmax(indicators[i], factor * errors[i]);
    largest = fmax(largest, errors[i]);
  }
  return largest;
}

/* The error of a mode's change of a bulk field, at fixed places. Its change at the nodes has kinks besides, which are
 * only those of the nodes' displacement. */
static void change_error(const HsState *state, int field, const Eigenfunction *mode, double *errors) {
  const HsMesh *mesh = &state->mesh->view;
  g_autofree double *advected = changes_along(mesh, IN_BULK, state->fields[field], mode->displacement),
                    *change = vector_sum(mesh->n_nodes, mode->fields->pdata[field], -1, advected);
  hs_field_error(mesh, change, errors);
}

/* With elements of order p, an error e in an eigenfunction gives its eigenvalue an error of about this factor times
 * e^(2 p / (p + 1)). The factor was measured on the resting cell. */
static const double ERROR_SHARE = 0.2;
/* The mesh need not make the eigenvalues more accurate than this many times the study's accuracy. */
static const double EIGENVALUE_ERROR_OVER_ACCURACY = 20;

double eigenfunctions_raise_indicators(const Coordinates *coordinates, const HsState *state, const HsGoal *goal,
                                       const GArray *modes, HsIndicators *indicators) {
  const HsMesh *mesh = &state->mesh->view;
  double power = (mesh->order + 1.0) / (2 * mesh->order), worst = 0;
  double allowed =
      pow(isnan(goal->accuracy)
              ? 1
              : fmax(spectrum_tolerance(goal->accuracy), EIGENVALUE_ERROR_OVER_ACCURACY * goal->accuracy) / ERROR_SHARE,
          power);
  g_autofree double *errors = g_new0(double, MAX(mesh->n_cells, mesh->rim.n_nodes)),
                    *normal_displacements = g_new0(double, mesh->rim.n_nodes);
  for (const Eigenfunction *mode = (const Eigenfunction *)modes->data;
       mode < (const Eigenfunction *)modes->data + modes->len; mode++) {
    for (int i = 0; i < mesh->rim.n_nodes; i++)
      normal_displacements[i] = hs_dot(mode->displacement[i], coordinates->normals[i]) / coordinates->radius;
    hs_rim_field_error(&mesh->rim, normal_displacements, errors);
    for (int i = mesh->rim.n_nodes - 1; i >= 0; i--)
      errors[i] = errors[i / mesh->order];
    worst = fmax(worst, raise_to(mesh->rim.n_nodes, indicators->rim_error, errors,
                                 goal->accuracy * coordinates->radius / allowed));
    for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++) {
      Support support = state_field_support(state, f);
      if (!indicators->fields[f].error)
        continue;
      if (support == ON_RIM)
        hs_rim_field_error(&mesh->rim, mode->fields->pdata[f], errors);
      else
        change_error(state, f, mode, errors);
      vector_scale(support_n_elements(mesh, support), errors, 1 / coordinates_field(coordinates, f)->size);
      worst = fmax(worst, raise_to(support_n_elements(mesh, support), indicators->fields[f].error, errors,
                                   goal->field_accuracy / allowed));
    }
  }
  return ERROR_SHARE * pow(worst, 1 / power);
}
