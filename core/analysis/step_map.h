/* The step map is the time step as a black box: a function from the coordinates of a state (see coordinates.h) to their
 * change in one step.
 *
 * The step is taken in a reference frame that moves with the drop. That reference frame translates with the drop along
 * each axis in which the physics is invariant under translation, and rotates at an angular velocity that is an unknown.
 * With chamber.follow, it is the reference frame of the channel's ends.
 *
 * A point z is a vector with these entries:
 *   - the coordinates of a state;
 *   - at `spin_index`, the reference frame's angular velocity times the time scale;
 *   - at `value_index`, the continuation's key, whose value is origin_value + z[value_index] * range. */
#pragma once

#include "analysis/branch.h"
#include "analysis/coordinates.h"
#include "stepping/stepper.h"
#include "study/settings.h"

#include <heleshaw/study.h>

/* The symmetries and the conservation laws of the physics. */
typedef struct {
  HsVec2 axes[2];                    /* x and y, or along and across the walls or the channel */
  gboolean translation_invariant[2]; /* along those */
  gboolean rotation_invariant;
  HsVec2 pivot;         /* the centre of that rotation */
  GPtrArray *conserved; /* orthonormal combinations of the amounts, as arrays of doubles */
} Symmetry;

/* The study at one value of the key. */
typedef struct {
  double value;
  HsStudy *study;
  Stepper *stepper;
  double *amounts; /* the amounts that a steady state must have, as far as they are conserved */
} StudyAtValue;

/* A rigid motion and a delay in time, which are applied to a state before a step in order to test for a symmetry. */
typedef struct {
  HsVec2 shift;
  double angle, delay;
} Transformation;

/* The parts of a run that its analysis uses. */
typedef struct {
  const HsStudy *study; /* only for building the studies along the branch */
  const AnalysisSection *settings;
  double accuracy; /* the study's, or NAN */
  double duration; /* time.end */
  Branch *branch;
  double *field_peaks; /* those of the run's states */
  Team *team;
  Costs *costs;
  const gint *interrupted;
} AnalysisContext;

typedef struct {
  AnalysisContext context;
  Coordinates *coordinates;
  const HsState *amounts_source; /* the state whose conserved amounts a steady state must have */
  int n;                         /* the length of z */
  int spin_index;                /* n - 2 */
  int value_index;               /* n - 1 */
  double origin_value;           /* of the key, at the origin of the coordinates */
  double range;                  /* continuation.to, less the key's value in the study; 1 without a continuation */
  GArray *amounts;               /* Amount */
  Symmetry symmetry;
  Transformation transformation; /* the identity, except during a test for a symmetry */
  /* Private to step_map.c: */
  HsLog *log;
  Mesh *first_mesh;         /* the study's, on which initial values are evaluated */
  double *origin_amounts;   /* the amounts of `amounts_source`, less the initial ones at `origin_value` */
  StudyAtValue variants[2]; /* a cache of the last two that were used, the newer first */
} StepMap;

/* A map whose origin is `state`, with the key at the value in the context's branch. The conserved amounts are taken
 * from `amounts_source`, or from `state` if that is NULL. The map has no symmetries until symmetry_find() is called. */
StepMap *step_map_new(const HsState *state, const HsState *amounts_source, AnalysisContext context);
void step_map_free(StepMap *map);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(StepMap, step_map_free)

/* The value of the continuation's key at z. */
double step_map_value(const StepMap *map, const double *z);

/* The study at the key's value in z. The result stays valid until two other values have been used. */
const StudyAtValue *step_map_study(StepMap *map, const double *z, GError **error);

/* The state at z. Its model belongs to step_map_study() at z, and is valid only as long as that is. */
HsState *step_map_state(StepMap *map, const double *z, GError **error);

typedef struct {
  double dt;
  int order;
} TimeStep;

/* Sets `change` to the change of each coordinate in one step from z. The change includes a correction that restores the
 * conserved amounts, and the drop's position in its reference frame. The correction vanishes at a steady state, and
 * removes the zero eigenvalues of conservation and translation. Unless it is NULL, `lower_order` gets the change at one
 * order lower. */
gboolean step_map_apply(StepMap *map, const double *z, TimeStep step, double *change, double *lower_order,
                        GError **error);

/* The derivative of step_map_apply() along v, by a forward difference. `change` is the result of that function at z. */
gboolean step_map_derivative(StepMap *map, const double *z, TimeStep step, const double *change, const double *v,
                             double *derivative, GError **error);

/* The same by a central difference, which is far more precise, and at two orders at once. The first array is for the
 * order of `step`, and the second for one order lower. */
gboolean step_map_derivatives(StepMap *map, const double *z, TimeStep step, const double *v,
                              double *const derivatives[2], GError **error);

/* The rate of change of each amount at z, from a step of second order. The caller frees the array. */
double *step_map_amount_rates(StepMap *map, const double *z, double dt, GError **error);
