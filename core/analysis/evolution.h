/* The time step as a black box, in the coordinates of a chart and in the drop's own frame.
 *
 * A point z has the chart's coordinates, then the frame's rate of turning, and last the continuation's value. The frame
 * travels with the drop in each direction along which the physics is the same. */
#pragma once

#include "analysis/amounts.h"
#include "stepping/stepper.h"

/* What the physics leaves as it is. */
typedef struct {
  gboolean shifts[2]; /* along x and y */
  gboolean turns;
  HsVec2 pivot;
  GPtrArray *conserved; /* orthonormal combinations of the amounts, as arrays of doubles */
} Symmetry;

/* The study at one value of the key. */
typedef struct {
  double value;
  HsStudy *study;
  Stepper *stepper;
  double *amounts; /* those that a steady state must have, where they are conserved */
} Variant;

/* A rigid motion, and a later time, at which a step is tried. */
typedef struct {
  HsVec2 shift;
  double angle, delay;
} Pose;

typedef struct {
  const HsStudy *study;
  Ledger *ledger;
  const gint *interrupted;
  Chart *chart;
  const HsState *keeper;
  int n, spin, value;         /* the length of a point, and the places of its last two entries */
  double origin_value, range; /* the value is the first, plus the last entry times the second */
  GArray *amounts;
  Symmetry symmetry;
  Pose pose;
  /* Its own: */
  HsLog *log;
  Mesh *first_mesh;
  double *origin_amounts; /* less those of the start */
  Variant variants[2];    /* the last that were used */
} Evolution;

/* The state is the origin, at the value in the ledger's branch. What is conserved keeps the amounts of `keeper`, or if
 * that is NULL those of the origin. It knows no symmetry yet. */
Evolution *evolution_new(const HsState *state, const HsState *keeper, Ledger *ledger, const gint *interrupted);
void evolution_free(Evolution *evolution);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Evolution, evolution_free)

double evolution_value(const Evolution *evolution, const double *z);

/* It stays valid until two other values have been used. */
const Variant *evolution_variant(Evolution *evolution, const double *z, GError **error);

/* The state at a point, which belongs to that point's variant. */
HsState *evolution_state(Evolution *evolution, const double *z, GError **error);

typedef struct {
  double dt;
  int order;
} Stride;

/* Sets how far one step moves each coordinate. Conserved amounts, and the drop's place in its frame, are also moved to
 * where they should be. That leaves a steady state alone, and takes their zeros out of the eigenvalues.
 * `cruder`, unless NULL, gets the same at the order below. */
gboolean evolution_step(Evolution *evolution, const double *z, Stride stride, double *change, double *cruder,
                        GError **error);

/* The derivative of evolution_step() along v, by a difference from its `change` at z. */
gboolean evolution_derivative(Evolution *evolution, const double *z, Stride stride, const double *change,
                              const double *v, double *derivative, GError **error);

/* The same at two orders at once. Each array has that of the stride, and then that of the order below. */
gboolean evolution_derivatives(Evolution *evolution, const double *z, Stride stride, double *const changes[2],
                               const double *v, double *const derivatives[2], GError **error);

/* How fast each amount changes, at second order. The caller frees the array. */
double *evolution_leaks(Evolution *evolution, const double *z, double dt, GError **error);
