#include "state/diagnostics.h"

#include <heleshaw/coupling.h>
#include <string.h>

/* Integrals over the rim of one drop. The moments are about node 0. */
typedef struct {
  double area, length, growth;
  HsVec2 moment, moment_rate;
} Moments;

/* Those of each drop, and last of all the fluid. Without a velocity there are no rates. */
static Moments *measure_moments(const HsMesh *mesh, const HsVec2 *rim_velocity) {
  Moments *moments = g_new0(Moments, mesh->n_drops + 1);
  for (int e = 0; e < mesh->rim.n_edges; e++) {
    HsEdge edge;
    hs_edge_at(&edge, &mesh->rim, e);
    for (int k = 0; k < edge.n_points; k++) {
      HsVec2 r = hs_sub(hs_edge_vector(&edge, k, mesh->x), mesh->x[0]);
      double fan = edge.weight[k] * hs_dot(r, edge.normal[k]);
      double flux = rim_velocity ? edge.weight[k] * hs_dot(hs_edge_vector(&edge, k, rim_velocity), edge.normal[k]) : 0;
      Moments *both[] = {&moments[mesh->drop[edge.nodes[0]]], &moments[mesh->n_drops]};
      for (int i = 0; i < 2; i++)
        *both[i] = (Moments){.area = both[i]->area + fan / 2,
                             .length = both[i]->length + (hs_rim_edge_is_free(&mesh->rim, e) ? edge.weight[k] : 0),
                             .growth = both[i]->growth + flux,
                             .moment = hs_add_scaled(both[i]->moment, fan / 3, r),
                             .moment_rate = hs_add_scaled(both[i]->moment_rate, flux, r)};
    }
  }
  return moments;
}

void measure_drop_velocities(const HsMesh *mesh, const HsVec2 *rim_velocity, HsVec2 *velocities) {
  g_autofree Moments *moments = measure_moments(mesh, rim_velocity);
  for (int d = 0; d <= mesh->n_drops; d++) {
    Moments m = moments[d];
    velocities[d] = hs_scale(1 / m.area, hs_add_scaled(m.moment_rate, -m.growth / m.area, m.moment));
  }
}

DropShape *measure_drops(const HsMesh *mesh) {
  g_autofree Moments *moments = measure_moments(mesh, NULL);
  DropShape *shapes = g_new(DropShape, mesh->n_drops);
  for (int d = 0; d < mesh->n_drops; d++)
    shapes[d] = (DropShape){.perimeter = moments[d].length,
                            .centroid = hs_add_scaled(mesh->x[0], 1 / moments[d].area, moments[d].moment)};
  for (int l = 0; l < mesh->rim.n_loops; l++)
    shapes[mesh->drop[mesh->rim.loop_start[l]]].area += hs_rim_loop_area(&mesh->rim, l);
  return shapes;
}

double *measure_drop_masses(const HsState *state, int field) {
  const HsMesh *mesh = &state->mesh->view;
  if (state_field_place(state, field) == IN_BULK)
    return state_masses(state, field);
  g_autofree double *of_loops = state_masses(state, field);
  double *masses = g_new0(double, mesh->n_drops);
  for (int l = 0; l < mesh->rim.n_loops; l++)
    masses[mesh->drop[mesh->rim.loop_start[l]]] += of_loops[l];
  return masses;
}

static int n_modes(const HsStudy *study) { return MAX(study->settings.output.modes - 1, 0); }

/* The one loop that is all the free rim, as a rim of its own, or NULL. A hole is turned round to bound its air. */
static HsRim *only_free_loop(const HsRim *rim) {
  int n = rim_loop_size(rim, 0);
  if (!rim_loop_is_free(rim, 0) || rim_free_nodes(rim) != n)
    return NULL;
  HsRim *loop = rim_new(rim->order, 1, &n);
  gboolean is_hole = hs_rim_loop_area(rim, 0) < 0;
  for (int i = 0; i < n; i++)
    rim_positions(loop)[i] = rim->x[is_hole ? (n - i) % n : i];
  return loop;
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
  for (int e = 0; e < rim->n_edges; e++) {
    HsEdge edge;
    hs_edge_at(&edge, rim, e);
    for (int k = 0; k < edge.n_points; k++) {
      HsVec2 r = hs_sub(hs_edge_vector(&edge, k, rim->x), centre), direction = hs_unit(r), wave = direction;
      double angle = edge.weight[k] * hs_dot(r, edge.normal[k]) / hs_dot(r, r);
      if (!(angle > 0))
        return FALSE;
      for (int m = 0; m < count; m++) {
        wave = hs_turn(wave, direction);
        modes[m] = hs_add_scaled(modes[m], (hs_norm(r) - radius) * angle / G_PI, wave);
      }
    }
  }
  return TRUE;
}

char **series_columns(const HsStudy *study) {
  GPtrArray *names = g_ptr_array_new();
  for (const char *const *name = FIXED_COLUMNS; *name; name++)
    g_ptr_array_add(names, g_strdup(*name));
  for (int m = 2; m <= study->settings.output.modes; m++) {
    g_ptr_array_add(names, g_strdup_printf("cos_%d", m));
    g_ptr_array_add(names, g_strdup_printf("sin_%d", m));
  }
  for (int f = 0; f < (int)study->fields->len; f++)
    if (declared_at(study->fields, f)->has_mass)
      g_ptr_array_add(names, g_strconcat("mass_", declared_at(study->fields, f)->name, NULL));
  for (int s = 0; s < (int)study->scalars->len; s++)
    if (declared_at(study->scalars, s)->in_series)
      g_ptr_array_add(names, g_strdup(declared_at(study->scalars, s)->name));
  g_ptr_array_add(names, NULL);
  return (char **)g_ptr_array_free(names, FALSE);
}

static double total_mass(const HsState *state, int field) {
  g_autofree double *masses = state_masses(state, field);
  double total = 0;
  for (int piece = 0; piece < place_pieces(&state->mesh->view, state_field_place(state, field)); piece++)
    total += masses[piece];
  return total;
}

enum { FIRST_MODE_COLUMN = 12 };

void series_row(const HsState *state, const Ledger *ledger, double *row) {
  const HsStudy *study = state->study;
  const HsMesh *mesh = &state->mesh->view;
  HsVec2 centroid = hs_rim_centroid(&mesh->rim), velocity = state->drop_velocity[mesh->n_drops];
  const double fixed[FIRST_MODE_COLUMN] = {(double)ledger->steps,
                                           state->time,
                                           ledger->last_step,
                                           hs_rim_area(&mesh->rim),
                                           hs_rim_length(&mesh->rim),
                                           centroid.x,
                                           centroid.y,
                                           velocity.x,
                                           velocity.y,
                                           (double)ledger->last_iterations,
                                           mesh->n_nodes,
                                           state->quality};
  memcpy(row, fixed, sizeof fixed);
  row += FIRST_MODE_COLUMN;
  gboolean star_shaped = measure_modes(&mesh->rim, n_modes(study), (HsVec2 *)row);
  for (int i = 0; i < 2 * n_modes(study); i++, row++)
    *row = star_shaped ? *row : NAN;
  for (int f = 0; f < (int)study->fields->len; f++)
    if (declared_at(study->fields, f)->has_mass)
      *row++ = total_mass(state, f);
  for (int s = 0; s < (int)study->scalars->len; s++)
    if (declared_at(study->scalars, s)->in_series)
      *row++ = state->scalars[s];
}

/* Only the large modes of the initial shape are fitted. The small ones come from nonlinearity or from the mesh. */
static void fits_start(Ledger *ledger, const HsState *state, const HsVec2 *modes) {
  int count = n_modes(state->study);
  double least = 1e-7 * hs_rim_radius(state_rim(state));
  for (int m = 0; m < count; m++)
    least = fmax(least, hs_norm(modes[m]) / 20);
  g_array_set_size(ledger->fits, count);
  for (int m = 0; m < count; m++)
    g_array_index(ledger->fits, ModeFit, m) = (ModeFit){.initial = hs_norm(modes[m]) >= least ? hs_norm(modes[m]) : 0};
}

/* Least squares over time, with y taken as linear between rows, until the amplitude has changed by a factor e^3. */
void fits_update(Ledger *ledger, const HsState *state, const double *row) {
  const HsVec2 *modes = (const HsVec2 *)(row + FIRST_MODE_COLUMN);
  if (ledger->steps == 0) {
    fits_start(ledger, state, modes);
    return;
  }
  for (guint m = 0; m < ledger->fits->len; m++) {
    ModeFit *fit = &g_array_index(ledger->fits, ModeFit, m);
    if (fit->initial == 0 || fit->closed)
      continue;
    double y = log(hs_norm(modes[m]) / fit->initial), dt = state->time - fit->last_time;
    fit->closed = !(fabs(y) < 3);
    if (!isfinite(y))
      continue;
    double middle_t = fit->last_time + dt / 2, middle_y = (fit->last_y + y) / 2;
    fit->w += dt;
    fit->t += dt * middle_t;
    fit->y += dt * middle_y;
    fit->tt += dt * (middle_t * middle_t + dt * dt / 12);
    fit->ty += dt * (middle_t * middle_y + dt * (y - fit->last_y) / 12);
    fit->yy += dt * (middle_y * middle_y + pow(y - fit->last_y, 2) / 12);
    fit->last_time = state->time;
    fit->last_y = y;
  }
}

double fit_rate(const ModeFit *fit) {
  double covariance = fit->ty - fit->t * fit->y / fit->w, rate = covariance / (fit->tt - fit->t * fit->t / fit->w);
  double scatter = (fit->yy - fit->y * fit->y / fit->w - rate * covariance) / fit->w;
  return scatter < 0.15 * 0.15 ? rate : NAN;
}

double predicted_rate(const HsStudy *study, int mode) {
  const Settings *settings = &study->settings;
  double radius = hs_rim_radius(study->rim), mobility = settings->physics.mobility;
  double rate = -mobility * settings->physics.surface_tension * mode * (mode * mode - 1) / pow(radius, 3);
  for (int c = 0; c < settings->couplings.length; c++) {
    const Instance *coupling = instance_at(settings->couplings, c);
    const HsCouplingOps *operations = coupling->plugin->operations;
    rate += operations->mode_rate ? operations->mode_rate(coupling->self, mode, radius, mobility) : NAN;
  }
  return study_has_walls(study) && study->rim->n_loops > 1 ? NAN : rate;
}
