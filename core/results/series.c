#include "results/series.h"

#include "rim/areas.h"
#include "rim/rim.h"
#include "state/drops.h"
#include "state/state.h"

#include <string.h>

/* If the free rim is a single closed loop, returns that loop as a rim of its own, and otherwise NULL. A hole is
 * reversed, so that it bounds its air. */
static HsRim *only_free_loop(const HsRim *rim) {
  int n = rim_loop_size(rim, 0);
  if (!rim_loop_is_free(rim, 0) || rim_count_free_nodes(rim) != n)
    return NULL;
  HsRim *loop = rim_new(rim->order, 1, &n);
  gboolean is_hole = hs_rim_loop_area(rim, 0) < 0;
  for (int i = 0; i < n; i++)
    rim_positions(loop)[i] = rim->x[is_hole ? (n - i) % n : i];
  return loop;
}

/* An edge's Gauss rule integrates a wave well if the wave's phase changes by at most this for each unit of the order.
 */
static const double PHASE_OVER_ORDER = 0.5;

/* The edge is divided into as many panels as the highest mode needs. */
static gboolean add_edge_to_modes(const HsRim *rim, int edge, HsVec2 centre, double radius, int count, HsVec2 *modes) {
  const Reference *rule = reference_edge(rim->order);
  double span = hs_angle(hs_sub(rim->x[edge_node(rim, edge, 0)], centre),
                         hs_sub(rim->x[edge_node(rim, edge, rim->order)], centre));
  int n_panels = 1 + (int)(fabs(span) * (count + 1) / (PHASE_OVER_ORDER * rim->order));
  for (int panel = 0; panel < n_panels; panel++)
    for (int k = 0; k < rule->n_points; k++) {
      EdgeBasis basis = edge_basis_at(rim->order, (panel + rule->points[k].x) / n_panels);
      EdgePoint point = edge_point(rim, edge, &basis);
      HsVec2 r = hs_sub(point.x, centre), direction = hs_unit(r), wave = direction;
      double angle = rule->weights[k] / n_panels * hs_cross(r, point.ds) / hs_dot(r, r);
      if (!(angle > 0))
        return FALSE;
      for (int m = 0; m < count; m++) {
        wave = hs_turn(wave, direction);
        modes[m] = hs_add_scaled(modes[m], (hs_norm(r) - radius) * angle / G_PI, wave);
      }
    }
  return TRUE;
}

/* (1 / pi) times the integral of r(theta) (cos, sin)(m theta), from m = 2. Returns FALSE unless the free rim is one
 * loop, star-shaped about its centroid. Subtracting the mean radius keeps its quadrature error out of small modes. */
static gboolean measure_modes(const HsRim *whole, int count, HsVec2 *modes) {
  g_autoptr(HsRim) rim = only_free_loop(whole);
  if (!rim)
    return FALSE;
  double radius = hs_rim_radius(rim);
  HsVec2 centre = hs_rim_centroid(rim);
  memset(modes, 0, count * sizeof(HsVec2));
  for (int e = 0; e < rim->n_edges; e++)
    if (!add_edge_to_modes(rim, e, centre, radius, count, modes))
      return FALSE;
  return TRUE;
}

static char **series_columns(const Model *model, int highest_mode) {
  GPtrArray *names = g_ptr_array_new();
  for (const char *const *name = FIXED_COLUMNS; *name; name++)
    g_ptr_array_add(names, g_strdup(*name));
  for (int m = 2; m <= highest_mode; m++) {
    g_ptr_array_add(names, g_strdup_printf("cos_%d", m));
    g_ptr_array_add(names, g_strdup_printf("sin_%d", m));
  }
  for (int f = 0; f < (int)model->fields->len; f++)
    if (declaration_at(model->fields, f)->has_mass)
      g_ptr_array_add(names, g_strconcat("mass_", declaration_at(model->fields, f)->name, NULL));
  for (int s = 0; s < (int)model->scalars->len; s++)
    if (declaration_at(model->scalars, s)->in_series)
      g_ptr_array_add(names, g_strdup(declaration_at(model->scalars, s)->name));
  if (model->reports_volume)
    g_ptr_array_add(names, g_strdup(VOLUME_COLUMN));
  g_ptr_array_add(names, NULL);
  return (char **)g_ptr_array_free(names, FALSE);
}

static double total_mass(const HsState *state, int field) {
  g_autofree double *masses = state_masses(state, field);
  double total = 0;
  for (int region = 0; region < support_n_regions(&state->mesh->view, state_field_support(state, field)); region++)
    total += masses[region];
  return total;
}

enum { FIRST_MODE_COLUMN = 12 };

void series_measure(Series *series, const HsState *state, const StepCounts *counts) {
  double *row = series->row;
  const Model *model = state->model;
  const HsMesh *mesh = &state->mesh->view;
  HsVec2 centroid = hs_rim_centroid(&mesh->rim), velocity = state->drop_velocity[mesh->n_drops];
  const double fixed[FIRST_MODE_COLUMN] = {(double)counts->accepted,
                                           state->time,
                                           counts->last_step,
                                           rim_reported_area(&mesh->rim),
                                           hs_rim_length(&mesh->rim),
                                           centroid.x,
                                           centroid.y,
                                           velocity.x,
                                           velocity.y,
                                           (double)counts->last_iterations,
                                           mesh->n_nodes,
                                           state->quality};
  memcpy(row, fixed, sizeof fixed);
  row += FIRST_MODE_COLUMN;
  gboolean star_shaped = measure_modes(&mesh->rim, series->n_modes, (HsVec2 *)row);
  for (int i = 0; i < 2 * series->n_modes; i++, row++)
    *row = star_shaped ? *row : NAN;
  for (int f = 0; f < (int)model->fields->len; f++)
    if (declaration_at(model->fields, f)->has_mass)
      *row++ = total_mass(state, f);
  for (int s = 0; s < (int)model->scalars->len; s++)
    if (declaration_at(model->scalars, s)->in_series)
      *row++ = state->scalars[s];
  if (series->has_volume)
    *row = measure_volume(state);
}

Series series_new(const Model *model, int highest_mode) {
  char **columns = series_columns(model, highest_mode);
  return (Series){.n_modes = MAX(highest_mode - 1, 0),
                  .has_volume = model->reports_volume,
                  .columns = columns,
                  .row = g_new0(double, g_strv_length(columns))};
}

void series_clear(Series *series) {
  g_strfreev(series->columns);
  g_free(series->row);
}

const HsVec2 *series_modes(const Series *series) { return (const HsVec2 *)(series->row + FIRST_MODE_COLUMN); }
