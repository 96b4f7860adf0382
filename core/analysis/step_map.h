/* The time step as a black box, in the coordinates of a chart and in the drop's own frame.
 *
 * A point z has the chart's coordinates, then the frame's rate of turning, and last the continuation's value. The frame
 * travels with the drop in each direction along which the physics is the same. */
#pragma once

#include "analysis/branch.h"
#include "analysis/coordinates.h"
#include "stepping/stepper.h"
#include "study/settings.h"

#include <heleshaw/study.h>

/* What the physics leaves as it is. */
typedef struct {
  gboolean translation_invariant[2]; /* along x and y */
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
} StudyAtValue;

/* A rigid motion, and a later time, at which a step is tried. */
typedef struct {
  HsVec2 shift;
  double angle, delay;
} Transformation;

/* What a run lends to its analysis. */
typedef struct {
  const HsStudy *study; /* only for building the studies along the branch */
  const AnalysisSection *settings;
  double accuracy; /* the study's, or NAN */
  double duration; /* time.end */
  Branch *branch;
  double *field_peaks; /* as in ErrorScales */
  Costs *costs;
  const gint *interrupted;
} AnalysisContext;

typedef struct {
  AnalysisContext context;
  Coordinates *coordinates;
  const HsState *amounts_source;
  int n, spin, value;         /* the length of a point, and the places of its last two entries */
  double origin_value, range; /* the value is the first, plus the last entry times the second */
  GArray *amounts;
  Symmetry symmetry;
  Transformation transformation;
  /* Its own: */
  HsLog *log;
  Mesh *first_mesh;
  double *origin_amounts;   /* less those of the start */
  StudyAtValue variants[2]; /* the last that were used */
} StepMap;

/* The state is the origin, at the value in the context's branch. What is conserved keeps the amounts of
 * `amounts_source`, or if that is NULL those of the origin. It knows no symmetry yet. */
StepMap *step_map_new(const HsState *state, const HsState *amounts_source, AnalysisContext context);
void step_map_free(StepMap *map);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(StepMap, step_map_free)

double step_map_value(const StepMap *map, const double *z);

/* It stays valid until two other values have been used. */
const StudyAtValue *step_map_study(StepMap *map, const double *z, GError **error);

/* The state at a point, which belongs to that point's variant. */
HsState *step_map_state(StepMap *map, const double *z, GError **error);

typedef struct {
  double dt;
  int order;
} TimeStep;

/* Sets how far one step moves each coordinate. Conserved amounts, and the drop's place in its frame, are also moved to
 * where they should be. That leaves a steady state alone, and takes their zeros out of the eigenvalues.
 * `lower_order`, unless NULL, gets the same at the order below. */
gboolean step_map_apply(StepMap *map, const double *z, TimeStep step, double *change, double *lower_order,
                        GError **error);

/* The derivative of step_map_apply() along v, by a difference from its `change` at z. */
gboolean step_map_derivative(StepMap *map, const double *z, TimeStep step, const double *change, const double *v,
                             double *derivative, GError **error);

/* The same at two orders at once. Each array has that of the stride, and then that of the order below. */
gboolean step_map_derivatives(StepMap *map, const double *z, TimeStep step, double *const changes[2], const double *v,
                              double *const derivatives[2], GError **error);

/* How fast each amount changes, at second order. The caller frees the array. */
double *step_map_amount_rates(StepMap *map, const double *z, double dt, GError **error);
