/* series.csv has the amplitudes of the low modes at every step. Those of higher modes are computed here from rims.csv,
 * which has the rim at every frame. */
#include "report/modes.h"

#include <gsl/gsl_fft_real.h>
#include <gsl/gsl_spline.h>
#include <heleshaw/points.h>

enum { HIGHEST_MODE = 128, MAX_MODES = 8, MAX_FRAMES = 60, N_ANGLES = 1024 };

/* A mode is noise if its peak amplitude is below MIN_AMPLITUDE times the radius, or below MIN_FRACTION_OF_LARGEST times
 * the peak of the largest mode. */
static const double MIN_AMPLITUDE = 1e-7, MIN_FRACTION_OF_LARGEST = 1e-3;
/* With fewer rim nodes than this in a wavelength, a mode cannot be told from the irregularity of the mesh. */
enum { MIN_NODES_PER_WAVE = 3 };
/* A line of linear theory ends once the logarithm of its amplitude has changed by this much. */
static const double MAX_THEORY_EXPONENT = 6;
/* A loop winds once round its centroid if its polar angle advances by 2 pi, to within this many radians. */
static const double WINDING_TOLERANCE = 1;

typedef struct {
  double peak;
  GArray *history; /* HsVec2: the time and the amplitude */
} Mode;

static void record_amplitude(Mode *mode, double time, double amplitude) {
  g_array_append_vals(mode->history, &(HsVec2){time, amplitude}, 1);
  mode->peak = fmax(mode->peak, amplitude);
}

/* Returns the first mode that the series lacks. */
static int take_from_series(Mode *modes, const Columns *series) {
  int time = columns_find(series, "time");
  for (int m = 2; m <= HIGHEST_MODE; m++) {
    g_autofree char *cosine_name = g_strdup_printf("cos_%d", m), *sine_name = g_strdup_printf("sin_%d", m);
    int cosine = columns_find(series, cosine_name), sine = columns_find(series, sine_name);
    if (cosine < 0)
      return m;
    for (int row = 0; row < series->n_rows; row++)
      record_amplitude(&modes[m], columns_at(series, row, time),
                       hypot(columns_at(series, row, cosine), columns_at(series, row, sine)));
  }
  return HIGHEST_MODE + 1;
}

static HsVec2 centroid_of(int n, const HsVec2 *x) {
  HsVec2 moment = {0, 0};
  double area = 0;
  for (int i = 1; i + 1 < n; i++) {
    HsVec2 a = hs_sub(x[i], x[0]), b = hs_sub(x[i + 1], x[0]);
    area += hs_cross(a, b);
    moment = hs_add_scaled(moment, hs_cross(a, b) / 3, hs_add(a, b));
  }
  return hs_add_scaled(x[0], 1 / area, moment);
}

/* The discrete Fourier transform of the loop's radius about its centroid, sampled at equal angles. Returns FALSE unless
 * the loop is star-shaped about the centroid. */
static gboolean radius_spectrum(int n, const HsVec2 *x, double spectrum[N_ANGLES]) {
  HsVec2 centre = centroid_of(n, x);
  double orientation = copysign(1, hs_cross(hs_sub(x[0], centre), hs_sub(x[1], centre)));
  g_autofree double *angles = g_new0(double, n + 1), *radii = g_new0(double, n + 1);
  for (int i = 0; i < n; i++) {
    HsVec2 from = hs_sub(x[i], centre), to = hs_sub(x[(i + 1) % n], centre);
    angles[i + 1] = angles[i] + atan2(orientation * hs_cross(from, to), hs_dot(from, to));
    radii[i] = hs_norm(from);
    if (!(angles[i + 1] > angles[i]))
      return FALSE;
  }
  if (fabs(angles[n] - 2 * G_PI) > WINDING_TOLERANCE)
    return FALSE;
  radii[n] = radii[0];
  gsl_spline *spline = gsl_spline_alloc(gsl_interp_cspline_periodic, n + 1);
  gsl_spline_init(spline, angles, radii, n + 1);
  for (int k = 0; k < N_ANGLES; k++)
    spectrum[k] = gsl_spline_eval(spline, angles[n] * k / N_ANGLES, NULL);
  gsl_spline_free(spline);
  return gsl_fft_real_radix2_transform(spectrum, 1, N_ANGLES) == 0;
}

static double distance_from(const GPtrArray *walls, HsVec2 point) {
  double minimum = INFINITY;
  for (guint w = 0; walls && w < walls->len; w++) {
    const GArray *wall = walls->pdata[w];
    for (guint k = 0; k < wall->len; k++) {
      HsVec2 from = g_array_index(wall, HsVec2, k),
             side = hs_sub(g_array_index(wall, HsVec2, (k + 1) % wall->len), from);
      double along = fmin(fmax(hs_dot(hs_sub(point, from), side) / hs_dot(side, side), 0), 1);
      minimum = fmin(minimum, hs_distance(point, hs_add_scaled(from, along, side)));
    }
  }
  return minimum;
}

/* Returns the free loop of the frame that starts at `*row` of rims.csv, and moves `*row` on to the next frame. Any
 * other loop runs along a wall, so the free loop is the one whose first point is farthest from the walls. */
static GArray *take_free_loop(const Columns *rims, const GPtrArray *walls, int *row) {
  int loop = columns_find(rims, "loop"), x = columns_find(rims, "x"), y = columns_find(rims, "y"), first = *row;
  GArray *points = g_array_new(FALSE, FALSE, sizeof(HsVec2));
  double farthest = -1;
  gboolean is_taken = FALSE;
  do {
    HsVec2 point = hs_vec2(columns_at(rims, *row, x), columns_at(rims, *row, y));
    if (*row == first || columns_at(rims, *row, loop) != columns_at(rims, *row - 1, loop)) {
      double distance = distance_from(walls, point);
      is_taken = distance > farthest;
      farthest = fmax(farthest, distance);
      g_array_set_size(points, is_taken ? 0 : points->len);
    }
    g_array_append_vals(points, &point, is_taken ? 1 : 0);
  } while (++*row < rims->n_rows && columns_at(rims, *row, 0) == columns_at(rims, first, 0));
  return points;
}

/* The series has modes only while the free rim is one star-shaped loop. */
static gboolean is_known_at(const Mode *mode, double time) {
  guint k = 0;
  while (k + 1 < mode->history->len && g_array_index(mode->history, HsVec2, k).x < time)
    k++;
  return !isnan(g_array_index(mode->history, HsVec2, k).y);
}

static void take_from_rims(Mode *modes, int first_mode, const Columns *rims, const GPtrArray *walls) {
  for (int row = 0; row < rims->n_rows;) {
    double time = columns_at(rims, row, columns_find(rims, "time")), spectrum[N_ANGLES];
    g_autoptr(GArray) loop = take_free_loop(rims, walls, &row);
    int n = (int)loop->len;
    gboolean known = n >= 3 && is_known_at(&modes[2], time) && radius_spectrum(n, (const HsVec2 *)loop->data, spectrum);
    for (int m = first_mode; m <= HIGHEST_MODE; m++)
      record_amplitude(&modes[m], time,
                       known && MIN_NODES_PER_WAVE * m <= n ? 2 * hypot(spectrum[m], spectrum[N_ANGLES - m]) / N_ANGLES
                                                            : NAN);
  }
}

static void add_theory(Figure *figure, JsonObject *summary) {
  Curve *curve = figure_add_curve(figure, "linear theory", DASHED, BLACK);
  for (guint i = 0; i < length_in(summary, "modes"); i++) {
    JsonObject *mode = object_at(summary, "modes", i);
    double until = number_in(mode, "fitted_until"), initial = number_in(mode, "initial_amplitude");
    double exponent = number_in(mode, "predicted_rate") * until,
           shown_fraction = MAX_THEORY_EXPONENT / fmax(fabs(exponent), MAX_THEORY_EXPONENT);
    curve_add_point(curve, 0, isnan(exponent) ? NAN : initial);
    curve_add_point(curve, shown_fraction * until, initial * exp(shown_fraction * exponent));
    curve_add_point(curve, NAN, NAN);
  }
}

static int count_above(const Mode *modes, double peak) {
  int count = 0;
  for (int m = 2; m <= HIGHEST_MODE; m++)
    count += modes[m].peak > peak;
  return count;
}

static void draw(Page *page, const Mode *modes, JsonObject *summary) {
  double largest = 0;
  for (int m = 2; m <= HIGHEST_MODE; m++)
    largest = fmax(largest, modes[m].peak);
  double noise = MIN_AMPLITUDE * number_in(summary, "initial_radius");
  gboolean is_round = largest <= noise;
  double minimum = fmax(MIN_FRACTION_OF_LARGEST * largest, is_round ? 0 : noise);
  Figure *figure = page_add_figure(
      page, figure_new("modes", "The amplitudes of the rim's largest Fourier modes, about the centroid.", "time",
                       "amplitude", LOG_Y | (is_round ? NOT_IN_REPORT : 0)));
  for (int m = 2, colour = 0; m <= HIGHEST_MODE; m++) {
    if (!(modes[m].peak > minimum) || count_above(modes, modes[m].peak) >= MAX_MODES)
      continue;
    g_autofree char *title = g_strdup_printf("mode %d", m);
    Curve *curve = figure_add_curve(figure, title, SOLID, colour++);
    for (guint k = 0; k < modes[m].history->len; k++) {
      HsVec2 point = g_array_index(modes[m].history, HsVec2, k);
      curve_add_point(curve, point.x, point.y > MIN_AMPLITUDE * largest ? point.y : NAN);
    }
  }
  add_theory(figure, summary);
}

void report_modes(Page *page, const char *directory, const Columns *series, JsonObject *summary, gint64 n_frames) {
  Mode modes[HIGHEST_MODE + 1];
  for (int m = 0; m <= HIGHEST_MODE; m++)
    modes[m] = (Mode){.history = g_array_new(FALSE, FALSE, sizeof(HsVec2))};
  int first_missing = take_from_series(modes, series);
  g_autoptr(Columns) rims =
      modes[2].peak > 0 ? columns_read_part(directory, "rims.csv", 0, n_frames, MAX_FRAMES, NULL) : NULL;
  g_autofree char *path = g_build_filename(directory, "chamber-walls.csv", NULL);
  g_autoptr(GPtrArray) walls = hs_points_read(path, NULL);
  if (rims)
    take_from_rims(modes, first_missing, rims, walls);
  draw(page, modes, summary);
  for (int m = 0; m <= HIGHEST_MODE; m++)
    g_array_unref(modes[m].history);
}
