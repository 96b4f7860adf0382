/* Couplings: further physics, which drives the flow and may carry fields of its own. Every operation is optional.
 * Trial steps are repeated and discarded, so whatever outlives a step belongs in a declared field or scalar. */
#pragma once

#include <heleshaw/equation.h>
#include <heleshaw/fem.h>
#include <heleshaw/formula.h>
#include <heleshaw/step.h>

G_BEGIN_DECLS

typedef struct {
  /* Sets the coupling's fields and scalars at time zero. */
  gboolean (*start)(gpointer self, HsState *state, GError **error);
  /* Adds the coupling's terms to the forcing. HS_ERROR_STOPPED ends the run as a physical event. */
  gboolean (*force)(gpointer self, const HsStep *step, HsForcing *forcing, GError **error);
  /* Advances the coupling's fields, to first order in time. `next` has the moved mesh and, so far, the old values.
   * A field that has an equation (equation.h) needs no such operation: the core advances it next. */
  gboolean (*advance)(gpointer self, const HsStep *step, const HsMotion *motion, HsState *next, GError **error);
  /* Sets scalars that are functions of the state, before each row of series.csv. */
  void (*measure)(gpointer self, HsState *state);
  /* The coupling's contribution to the growth rate of a mode on a resting disc. If this operation is absent or returns
   * NAN, no rate is predicted. */
  double (*mode_rate)(gpointer self, int mode, double radius, double mobility);
  /* The coupling's C code has no discontinuity of its own, so its terms are as smooth as its formulas. Step control can
   * then take longer steps. */
  gboolean smooth;
  /* The coupling's rim pressure depends on the rim's curvature and speed only through formulas, or as its other terms
   * of the forcing state. If any coupling leaves this unset, the core does not say that a problem is ill-posed for want
   * of tension. */
  gboolean vouches_for_theory;
  /* Which of HS_VARYING_GAP and HS_MOVING_ENDS its `advance` allows for, or-ed together. A study that needs one is
   * refused if some field has no equation, and a coupling that has `advance` lacks it. */
  unsigned honours;
} HsCouplingOps;

/* Multiplies the gap between the plates by a formula in t, over that formula's value at t = 0. Call it in `declare`.
 * The core then moves the fluid and the trapped air so that they keep their volumes. */
gboolean hs_setup_multiply_gap(HsSetup *setup, const char *key, GError **error);

/* Add a formula's values over a step to the first `n_nodes` entries of a term of the forcing, or multiply the term by
 * them. A NULL formula changes nothing. Where the formula jumps or has a narrow feature, the values are adjusted so
 * that the flow feels its true integral. Where it reads the flow or the curvature, the core makes the term implicit. */
gboolean hs_forcing_add(HsFormula *formula, const HsStep *step, int n_nodes, double *term, GError **error);
gboolean hs_forcing_multiply(HsFormula *formula, const HsStep *step, int n_nodes, double *term, GError **error);

/* Adds two formulas to the components of the force f. Either may be NULL. */
gboolean hs_forcing_add_force(HsFormula *along_x, HsFormula *along_y, const HsStep *step, HsForcing *forcing,
                              GError **error);

/* Adds a formula to the source s. It is integrated against each basis function, and added to the forcing's inflow. */
gboolean hs_forcing_add_source(HsFormula *formula, const HsStep *step, HsForcing *forcing, GError **error);

G_END_DECLS
