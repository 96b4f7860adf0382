/* From the values of a field to colours. */
#pragma once

#include <heleshaw/mesh.h>

/* Differences below this fraction of a field's size are the solver's rounding. */
static const double ROUNDING = 1e-9;

/* The values at the two ends of the palette. They are equal for a uniform field. */
typedef struct {
  double low, high;
} Range;

static const Range NO_RANGE = {INFINITY, -INFINITY};

static inline Range range_joined(Range a, Range b) { return (Range){fmin(a.low, b.low), fmax(a.high, b.high)}; }

/* A range that is only rounding shrinks to its middle. */
Range range_without_rounding(Range range);

/* One number for each node of a mesh. */
typedef struct {
  const HsMesh *mesh;
  const double *values;
  gboolean is_on_rim; /* only the free rim's values count */
} Shading;

/* A copy of a field's values, or the magnitudes of its vectors. The caller frees it. */
double *shading_values(int n_nodes, int n_components, const double *field);

Range shading_range(const Shading *shading);

/* The speed of a drop at rest is all rounding, so its own size is no yardstick. It is nil if it would have carried
 * the fluid nowhere in the time so far or, at the start, if no difference of pressure drives it. */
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
