/* The element is divided into ever smaller pieces, until on each the integrand is gentle, and each of its levels either
 * keeps its sign or is monotonic along one side. A triangle is then swept by lines parallel to that side. Each line is
 * split at the roots of the levels, and so is the sweep, where a root leaves through another side. Gauss's rule on the
 * parts is of high order, however the jumps lie (Saye, SIAM J. Sci. Comput. 37, 2015). */
#include "quadrature/subdivision.h"

#include "element/polynomials.h"
#include "state/state.h"

#include <string.h>

/* The limit on the pieces of one element, and on how often one is halved. */
enum { MOST_PIECES = 6000, MOST_HALVINGS = 30 };
/* A piece is sampled at its vertices, and then at the middles of the sides that start at each. */
enum { MOST_SAMPLES = 6 };
/* The most parts into which roots split one line. */
enum { MOST_PARTS = 16 };

/* A triangle, or on an edge an interval, which has the first two vertices. */
typedef struct {
  HsVec2 vertices[3];
  int halvings;
} Piece;

typedef struct {
  int n_points;
  double points[MAX_EDGE_NODES + 1], weights[MAX_EDGE_NODES + 1];
} GaussRule;

typedef struct {
  Integrand *integrand;
  GArray *rule;
  int n_vertices, n_sides;
  const GaussRule *full, *thin;
  double *variables, *levels; /* of the present piece: [sample][variable] and [sample][level] */
} Subdivision;

static const GaussRule *gauss_rule_of(int n_points) {
  static GaussRule *made[MAX_EDGE_NODES + 2];
  if (g_once_init_enter(&made[n_points])) {
    GaussRule *rule = g_new(GaussRule, 1);
    gauss_rule(rule->n_points = n_points, 0, 0, rule->points, rule->weights);
    g_once_init_leave(&made[n_points], rule);
  }
  return made[n_points];
}

static void move_to(Integrand *integrand, HsVec2 point) {
  double basis[MAX_NODES_PADDED];
  reference_basis(integrand->reference, point, basis);
  integrand_move(integrand, basis);
}

/* ---- Roots along a line ---- */

typedef struct {
  HsVec2 from, to;
} Line;

static double level_at(const Subdivision *self, Line line, int level, double s) {
  move_to(self->integrand, hs_between(line.from, line.to, s));
  integrand_levels(self->integrand, self->integrand->levels);
  return self->integrand->levels[level];
}

/* A place on a line, with a level's value there. */
typedef struct {
  double s, value;
} Sample;

static gboolean differ_in_sign(Sample a, Sample b) { return (a.value > 0) != (b.value > 0); }

/* A root is located to this fraction of its line. */
static const double ROOT_TOLERANCE = 1e-12;

/* The secant method, which falls back on bisection when it would leave the bracket or is slow, as at a jump. */
static double find_root(const Subdivision *self, Line line, int level, Sample low, Sample high) {
  enum { SECANT_STEPS = 10 };
  Sample older = low, newer = high;
  for (int step = 0; high.s - low.s > ROOT_TOLERANCE; step++) {
    double s = newer.s - newer.value * (newer.s - older.s) / (newer.value - older.value);
    if (step > 0 && fabs(s - newer.s) < ROOT_TOLERANCE)
      return newer.s;
    s = s >= low.s && s <= high.s && step < SECANT_STEPS ? s : (low.s + high.s) / 2;
    older = newer;
    newer = (Sample){s, level_at(self, line, level, s)};
    *(differ_in_sign(low, newer) ? &high : &low) = newer;
  }
  return low.s;
}

/* The ends of the parts of a line, rising from 0 to 1. */
typedef struct {
  int n_parts;
  double ends[MOST_PARTS + 1];
} Parts;

static void add_root(const Subdivision *self, Line line, int level, Sample low, Sample high, Parts *parts) {
  if (!differ_in_sign(low, high) || parts->n_parts == MOST_PARTS)
    return;
  double root = find_root(self, line, level, low, high);
  int k = ++parts->n_parts;
  for (; parts->ends[k - 1] > root; k--)
    parts->ends[k] = parts->ends[k - 1];
  parts->ends[k] = root;
}

/* Finds the two roots that a level can have between ends of one sign, from the extremum of its parabola. */
static void add_root_pair(const Subdivision *self, Line line, int level, Sample low, Sample high, Parts *parts) {
  double bend = low.value + high.value - 2 * level_at(self, line, level, (low.s + high.s) / 2),
         share = 0.5 - (high.value - low.value) / (4 * bend);
  if (!(share > 0 && share < 1))
    return;
  Sample extremum = {.s = low.s + share * (high.s - low.s)};
  extremum.value = level_at(self, line, level, extremum.s);
  add_root(self, line, level, low, extremum, parts);
  add_root(self, line, level, extremum, high, parts);
}

/* A level can depend on earlier switches, as that of abs(x) < a does. So it is searched between their roots. */
static void split_at_roots(const Subdivision *self, Line line, gboolean is_monotonic, Parts *parts) {
  for (int level = 0; level < self->integrand->n_levels; level++) {
    if (!self->integrand->may_vanish[level])
      continue;
    const Parts before = *parts;
    Sample low = {0, level_at(self, line, level, 0)};
    for (int k = 1; k <= before.n_parts; k++) {
      Sample high = {before.ends[k], level_at(self, line, level, before.ends[k])};
      (is_monotonic || differ_in_sign(low, high) ? add_root : add_root_pair)(self, line, level, low, high, parts);
      low = high;
    }
  }
}

/* ---- The rule on one piece ---- */

/* A part that is shorter than this fraction of its line, as a ramp usually is, needs only two points. */
static const double THIN_PART = 2e-3;

static const GaussRule *rule_for(const Subdivision *self, double length) {
  return length < THIN_PART ? self->thin : self->full;
}

static void add_line(Subdivision *self, Line line, double weight) {
  Parts parts = {.n_parts = 1, .ends = {0, 1}};
  split_at_roots(self, line, TRUE, &parts);
  for (int k = 0; k < parts.n_parts; k++) {
    double length = parts.ends[k + 1] - parts.ends[k];
    const GaussRule *gauss = rule_for(self, length);
    for (int j = 0; length > 0 && j < gauss->n_points; j++)
      g_array_append_vals(self->rule,
                          &(RulePoint){hs_between(line.from, line.to, parts.ends[k] + length * gauss->points[j]),
                                       weight * length * gauss->weights[j]},
                          1);
  }
}

static void add_piece(Subdivision *self, const Piece *piece, int side) {
  HsVec2 from = piece->vertices[side], to = piece->vertices[(side + 1) % 3], apex = piece->vertices[(side + 2) % 3];
  if (self->n_vertices == 2) {
    add_line(self, (Line){from, to}, hs_distance(from, to));
    return;
  }
  Parts parts = {.n_parts = 1, .ends = {0, 1}};
  split_at_roots(self, (Line){from, apex}, FALSE, &parts);
  split_at_roots(self, (Line){to, apex}, FALSE, &parts);
  double determinant = fabs(hs_cross(hs_sub(to, from), hs_sub(apex, from)));
  for (int k = 0; k < parts.n_parts; k++) {
    double length = parts.ends[k + 1] - parts.ends[k];
    const GaussRule *gauss = rule_for(self, length);
    for (int j = 0; length > 0 && j < gauss->n_points; j++) {
      double s = parts.ends[k] + length * gauss->points[j];
      add_line(self, (Line){hs_between(from, apex, s), hs_between(to, apex, s)},
               determinant * (1 - s) * length * gauss->weights[j]);
    }
  }
}

/* ---- Judging a piece ---- */

static HsVec2 sample_point(const Subdivision *self, const Piece *piece, int sample) {
  int side = sample - self->n_vertices;
  return side < 0 ? piece->vertices[sample] : hs_between(piece->vertices[side], piece->vertices[(side + 1) % 3], 0.5);
}

/* The range of the quadratic through some samples, which lies within that of its Bernstein coefficients. */
static Interval quadratic_range(const Subdivision *self, const double *samples, gsize stride) {
  Interval range = {INFINITY, -INFINITY};
  for (int a = 0; a < self->n_vertices; a++)
    range = interval_including(range, samples[a * stride]);
  for (int a = 0; a < self->n_sides; a++)
    range = interval_including(range, 2 * samples[(self->n_vertices + a) * stride] -
                                          (samples[a * stride] + samples[(a + 1) % 3 * stride]) / 2);
  return range;
}

/* A quantity is assumed to pass the range of its quadratic by at most this fraction of that range. */
static const double BEYOND_QUADRATIC = 0.02;

static Bounds survey(Subdivision *self, const Piece *piece) {
  Integrand *integrand = self->integrand;
  gsize n = integrand->n_variables;
  double *variables = self->variables;
  for (int sample = 0; sample < self->n_vertices + self->n_sides; sample++) {
    move_to(integrand, sample_point(self, piece, sample));
    memcpy(variables + sample * n, integrand->variables, n * sizeof(double));
    if (integrand->n_levels)
      integrand_levels(integrand, self->levels + (gsize)sample * integrand->n_levels);
  }
  Interval *ranges = g_newa(Interval, n);
  for (gsize v = 0; v < n; v++)
    ranges[v] = interval_widened(quadratic_range(self, variables + v, n), BEYOND_QUADRATIC);
  return integrand_bounds(integrand, ranges);
}

static double sampled_level(const Subdivision *self, int level, int sample) {
  return self->levels[sample * self->integrand->n_levels + level];
}

static gboolean crosses_piece(const Subdivision *self, int level) {
  Interval range =
      interval_widened(quadratic_range(self, self->levels + level, self->integrand->n_levels), BEYOND_QUADRATIC);
  return self->integrand->may_vanish[level] && !(range.low > 0) && !(range.high <= 0);
}

static double rise_along(const Subdivision *self, int level, int side) {
  return sampled_level(self, level, (side + 1) % 3) - sampled_level(self, level, side);
}

/* A level is safely monotonic along a side if, at the middle of each side, it departs from a linear function by less
 * than this fraction of its rise. */
static const double MOST_BEND = 0.08;

static gboolean is_monotonic_along(const Subdivision *self, int level, int side) {
  for (int a = 0; a < self->n_sides; a++)
    if (!(fabs(sampled_level(self, level, self->n_vertices + a) - sampled_level(self, level, a) -
               rise_along(self, level, a) / 2) < MOST_BEND * fabs(rise_along(self, level, side))))
      return FALSE;
  return TRUE;
}

/* Two levels may meet in a corner unless their gradients are parallel to within this angle. */
static const double PARALLEL_ANGLE = 0.05;

static gboolean are_parallel(const Subdivision *self, int level, int other) {
  HsVec2 a = {rise_along(self, level, 0), rise_along(self, level, 1)},
         b = {rise_along(self, other, 0), rise_along(self, other, 1)};
  return self->n_vertices == 2 || fabs(hs_cross(a, b)) < PARALLEL_ANGLE * hs_norm(a) * hs_norm(b);
}

/* Chooses the side along which the first level that crosses the piece rises most. Returns whether that suits all. */
static gboolean choose_side(const Subdivision *self, int *side) {
  int first = -1;
  for (int level = 0; level < self->integrand->n_levels; level++) {
    if (!crosses_piece(self, level))
      continue;
    for (int a = 1; first < 0 && a < self->n_sides; a++)
      *side = fabs(rise_along(self, level, a)) > fabs(rise_along(self, level, *side)) ? a : *side;
    first = first < 0 ? level : first;
    if (!is_monotonic_along(self, level, *side) || !are_parallel(self, level, first))
      return FALSE;
  }
  return TRUE;
}

/* A level that varies by less than this many ramps shows only the field's own error. */
static const double RAMPS_OF_NOISE = 16;

/* Where a field has stuck at a jump, its error crosses the jump to and fro. Those crossings are not worth following. */
static gboolean is_only_noise(const Subdivision *self) {
  for (int level = 0; level < self->integrand->n_levels; level++) {
    if (!crosses_piece(self, level))
      continue;
    Interval range = quadratic_range(self, self->levels + level, self->integrand->n_levels);
    double ramp = self->integrand->ramps ? fabs(sampled_level(self, level, 0) - sampled_level(self, level ^ 1, 0)) : 0;
    if (!(range.high - range.low < RAMPS_OF_NOISE * ramp))
      return FALSE;
  }
  return TRUE;
}

static void halve(const Subdivision *self, const Piece *piece, GArray *pieces) {
  static const int of_interval[][3] = {{0, 2}, {2, 1}}, of_triangle[][3] = {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {4, 5, 3}};
  for (int k = 0; k < (self->n_vertices == 2 ? 2 : 4); k++) {
    Piece half = {.halvings = piece->halvings + 1};
    for (int a = 0; a < self->n_vertices; a++)
      half.vertices[a] = sample_point(self, piece, (self->n_vertices == 2 ? of_interval : of_triangle)[k][a]);
    g_array_append_val(pieces, half);
  }
}

static void warn_of_detail(const Integrand *integrand, HsLog *log) {
  HsVec2 x = element_centre(&integrand->state->mesh->view, integrand->support, integrand->element);
  hs_warn(log, integrand->formula->label,
          "at t = %.6g %s is unresolved near (%.6g, %.6g), where it has too much fine detail to be integrated; write a "
          "very steep front as a jump, with ?:, or make it wider",
          integrand->state->time, integrand->formula->label, x.x, x.y);
}

/* The rule on a piece can follow this steepness. */
static const double MOST_STEEPNESS = 2;
/* A piece that is done without being fit for a rule of high order gets this many Gauss points along each part. */
enum { FEW_POINTS = 3 };

/* The rule's error on a piece that is too coarse is usually below this fraction of its bound. */
static const double ERROR_OVER_BOUND = 1e-3;

/* The pieces are taken from the largest down, so that the limit on their number leaves them all about equally fine. */
GArray *subdivide_element(Integrand *integrand, HsLog *log) {
  int dimension = integrand->reference->dimension, n_gauss = MAX(integrand->reference->order, FEW_POINTS) + 2;
  g_autofree double *variables = g_new0(double, MOST_SAMPLES *(gsize)integrand->n_variables);
  g_autofree double *levels = g_new0(double, MOST_SAMPLES *(gsize)integrand->n_levels + 1);
  Subdivision self = {.integrand = integrand,
                      .rule = g_array_new(FALSE, FALSE, sizeof(RulePoint)),
                      .n_vertices = dimension + 1,
                      .n_sides = 2 * dimension - 1,
                      .thin = gauss_rule_of(2),
                      .variables = variables,
                      .levels = levels};
  g_autoptr(GArray) pieces = g_array_new(FALSE, FALSE, sizeof(Piece));
  halve(&self, &(Piece){.vertices = {{0, 0}, {1, 0}, {0, 1}}}, pieces);
  Bounds left = {0}; /* on the integral over the pieces that the limit leaves too coarse */
  for (guint k = 0; k < pieces->len; k++) {
    const Piece piece = g_array_index(pieces, Piece, k);
    Bounds bounds = survey(&self, &piece);
    double measure = ldexp(integrand->measure, -dimension * piece.halvings);
    int side = 0;
    gboolean is_clean = choose_side(&self, &side) && bounds.steepness <= MOST_STEEPNESS,
             is_done = is_clean || piece.halvings == MOST_HALVINGS ||
                       integrand_is_negligible(integrand, bounds, measure) ||
                       (bounds.steepness <= MOST_STEEPNESS && is_only_noise(&self));
    if (!is_done && pieces->len < MOST_PIECES) {
      halve(&self, &piece, pieces);
      continue;
    }
    left.range.high += is_done ? 0 : measure * (bounds.range.high - bounds.range.low);
    self.full = gauss_rule_of(is_clean ? n_gauss : FEW_POINTS);
    integrand->mass += measure * interval_least_magnitude(bounds.range);
    add_piece(&self, &piece, side);
  }
  if (log && !integrand_is_negligible(integrand, left, ERROR_OVER_BOUND))
    warn_of_detail(integrand, log);
  return self.rule;
}
