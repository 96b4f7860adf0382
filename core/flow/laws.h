/* A *law* is a term of the forcing whose formula reads the flow or the curvature. A step must not take such a term as
 * given, or it would have to be very short. So each law is linearised about a guess of the flow, and its linear part
 * joins the scheme's equations. stepping/flow.c improves the guess until the laws hold. */
#pragma once

#include <heleshaw/formula.h>
#include <heleshaw/step.h>

/* The term of the forcing to which a law belongs. A source is linearised as it is integrated, by flow/uptake.c. */
typedef enum { RIM_PRESSURE_LAW, TENSION_LAW, DRAG_LAW, MOBILITY_LAW, FORCE_X_LAW, FORCE_Y_LAW } LawKind;

typedef struct {
  HsFormula *formula;
  LawKind kind;
  gboolean is_factor; /* the formula multiplies the term; otherwise it is added */
} Law;

/* The derivatives of the pressure that the laws give one rim node. That for the curvature is in the forcing. */
typedef struct {
  double by_normal_speed, by_pressure;
  double by_slide; /* the velocity along the rim */
} RimSlopes;

typedef struct HsLaws {
  const HsState *guess; /* the state at which the forcing's formulas were evaluated; valid during the step only */
  GArray *list;         /* Law */
  RimSlopes *rim;       /* by rim node */
  GArray *uptake;       /* (c phi_a, phi_b) as a block for each cell, or empty if c is zero */
} Laws;

Laws *laws_new(const HsMesh *mesh);
void laws_free(Laws *laws);
void laws_reset(Laws *laws, const HsState *guess);

/* Lists a formula if it is a law. */
void laws_note(Laws *laws, Law law);

/* Finds the slopes of the listed laws of the rim. */
void laws_linearize(const HsStep *step, HsForcing *forcing);

/* The coefficients that short waves on the rim feel, with the slopes of the laws: the tension, including sigma, and
 * the drag. */
static inline double effective_tension(double sigma, const HsForcing *forcing, int node) {
  return sigma * forcing->tension[node] + forcing->curvature_slope[node];
}

static inline double effective_drag(const HsForcing *forcing, int node) {
  return forcing->drag[node] + forcing->laws->rim[node].by_normal_speed;
}

/* The part of the slope in the normal speed that flow/nodal_drag.c imposes. It is zero if the scheme does not solve
 * with the core's terms. */
double nodal_drag(const HsStep *step, int node);

/* The step as a scheme gets it. The slopes of the laws have become parts of the tension and the drag, and the present
 * pressure of bending a part of g. */
typedef struct {
  HsStep step;
  HsForcing forcing;
  double *arrays; /* those that differ from the original's, or NULL */
} LinearStep;

void linear_step_init(LinearStep *linear, const HsStep *step);
void linear_step_clear(LinearStep *linear);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(LinearStep, linear_step_clear)

/* By rim node, the pressure that the step's linearised forcing gives for the flow of another state on the same mesh.
 * The caller frees the array. */
double *laws_rim_pressures(const HsStep *step, const HsState *flow);
