/* From the values of a field to colours. */
#pragma once

#include <heleshaw/mesh.h>

/* Differences below this fraction of a field's magnitude are taken to be rounding error. */
static const double ROUNDING = 1e-9;

/* The values at the two ends of the palette. They are equal for a uniform field. */
typedef struct {
  double low, high;
} Range;

static const Range NO_RANGE = {INFINITY, -INFINITY};

static inline Range range_joined(Range a, Range b) { return (Range){fmin(a.low, b.low), fmax(a.high, b.high)}; }

/* Returns the range, or only its midpoint if its width is no more than rounding error. */
Range range_without_rounding(Range range);

/* One number for each node of a mesh. */
typedef struct {
  const HsMesh *mesh;
  const double *values;
  gboolean is_on_rim; /* only the values on the free rim are meaningful */
} NodalField;

/* A copy of a scalar field's values, or the magnitudes of a vector field's. The caller frees the array. */
double *nodal_field_values(int n_nodes, int n_components, const double *field);

Range nodal_field_range(const NodalField *nodal);

/* Whether the velocity is only rounding error, which cannot be judged against the velocity's own magnitude. After time
 * zero, the test is that `top_speed` times `time` is negligible beside the fluid's radius. At time zero, the test is
 * that the pressure is uniform in each drop. */
gboolean is_at_rest(const HsMesh *mesh, const double *pressure, double time, double top_speed);

enum { N_COLOURS = 512 };

typedef struct {
  guint32 rgb[N_COLOURS];
} Palette;

Palette palette_make(void);

static inline guint32 palette_colour(const Palette *palette, Range range, double value) {
  double s = range.high > range.low ? (value - range.low) / (range.high - range.low) : 0.5;
  return palette->rgb[s >= 1 ? N_COLOURS - 1 : s > 0 ? (int)(s * N_COLOURS) : 0];
}
