/* Coordinates for the states near one state, the origin, on the origin's mesh. Each rim node is displaced along its
 * normal at the origin, or a contact point along its wall. The nodes on walls and in the interior follow, and the
 * coordinates of those on walls have no effect. The coordinates are those normal displacements, and
 * the changes of all fields and scalars. They are scaled so that a vector's norm is a root mean square of relative
 * changes. */
#pragma once

#include <heleshaw/state.h>

typedef enum { RIM_BLOCK, FIELD_BLOCK, SCALAR_BLOCK, DROP_VELOCITY_BLOCK } BlockKind;

/* A block is a range of consecutive coordinates that belong to one quantity. */
typedef struct {
  BlockKind kind;
  int index;             /* of its field or scalar */
  int first;             /* the index of its first coordinate */
  int n;                 /* the number of its coordinates */
  int components;        /* 2 for a vector, and otherwise 1 */
  double size;           /* the quantity's typical magnitude */
  double unit;           /* the change that a coordinate of 1 stands for */
  gboolean is_dependent; /* the other blocks determine it, as they do the pressure, so it has little weight in a norm */
} Block;

typedef struct {
  HsState *origin;
  /* By rim node, and zero on a wall: */
  HsVec2 *normals;    /* the unit normal */
  HsVec2 *directions; /* the fixed move for a unit displacement along that normal */
  double *weights;    /* its share of the rim's length */
  double radius;      /* R */
  double time_scale;  /* the capillary time R^3 / (M sigma), or less if ports drive a fast flow */
  int n_blocks;
  Block *blocks; /* the rim's, then each field's, each scalar's, and last the drop's velocity */
  int n;         /* the number of coordinates */
} Coordinates;

/* `peaks` has the largest value that each field has had, which is taken for its size. Without surface tension, the
 * run's `duration` is the time scale. */
Coordinates *coordinates_new(const HsState *origin, const double *peaks, double duration);
void coordinates_free(Coordinates *coordinates);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Coordinates, coordinates_free)

static inline const Block *coordinates_field(const Coordinates *coordinates, int field) {
  return &coordinates->blocks[1 + field];
}

/* The array in which a state stores a block's values. The block must not be the rim's. */
double *block_values(const Block *block, const HsState *state);

/* The largest change that a vector makes in a block, over the block's size. */
double block_max_norm(const Block *block, const double *u);

/* Turns coordinates into the changes that they stand for, and those changes back into coordinates. */
void coordinates_unscale(const Coordinates *coordinates, double *u);
void coordinates_scale(const Coordinates *coordinates, double *u);

/* Interpolates unscaled changes onto another mesh of the same shape. */
void coordinates_transfer(const Coordinates *from, const double *changes, const Coordinates *to, double *carried);

/* Names the block in which a vector is largest, for a message. The caller frees the text. */
char *coordinates_name_largest(const Coordinates *coordinates, const double *u);
