/* Coordinates for the states near one state, on its mesh. Each rim node slides on a rail, which is its normal in that
 * state, and the other nodes follow. The coordinates are those slides and the changes of all fields and scalars. They
 * are scaled so that a vector's norm is a root mean square of relative changes. */
#pragma once

#include "state/state.h"

typedef enum { RIM_BLOCK, FIELD_BLOCK, SCALAR_BLOCK, DROP_VELOCITY_BLOCK } BlockKind;

/* A run of coordinates of one kind. */
typedef struct {
  BlockKind kind;
  int index; /* of its field or scalar */
  int first, n, components;
  double size;        /* of the quantity */
  double unit;        /* the change that a coordinate of 1 stands for */
  gboolean is_result; /* like the pressure, it follows from the others, and so counts for little in a norm */
} Block;

typedef struct {
  HsState *origin;
  HsVec2 *rails;
  double *weights; /* by rim node: its share of the rim's length */
  double radius, time_scale;
  int n_blocks;
  Block *blocks; /* the rim's, then each field's, each scalar's, and last the drop's velocity */
  int n;
} Chart;

/* `peaks` has the largest value that each field has had, which is taken for its size. */
Chart *chart_new(const HsState *origin, const double *peaks);
void chart_free(Chart *chart);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Chart, chart_free)

static inline const Block *chart_field(const Chart *chart, int field) { return &chart->blocks[1 + field]; }

/* Where a state keeps the values of any block but the rim's. */
double *block_values(const Block *block, const HsState *state);

/* The largest change that a vector makes in a block, over the block's size. */
double block_extent(const Block *block, const double *u);

/* Turns coordinates into the changes that they stand for, or back again. */
void chart_unscale(const Chart *chart, double *u);
void chart_scale(const Chart *chart, double *u);

/* Interpolates unscaled changes onto another mesh of the same shape. */
void chart_carry(const Chart *from, const double *changes, const Chart *to, double *carried);

/* Names the block in which a vector is largest, for a message. The caller frees the text. */
char *chart_name_largest(const Chart *chart, const double *u);
