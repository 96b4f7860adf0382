/* One time step, as schemes and couplings see it:
 *
 *   u = M (f - grad p) and div u = s - c p                                   in the fluid,
 *   p = sigma tension kappa - B (kappa'' + kappa^3 / 2) + g + beta u.n       on the rim.
 *
 * Here kappa is the rim's curvature, and ' the derivative in arc length.
 *
 * The core owns every structure here; later releases may append members. */
#pragma once

#include <heleshaw/plugin.h>
#include <heleshaw/solver.h>

G_BEGIN_DECLS

/* A rim pressure of beta times the speed at which an air gap closes. This term couples the two sides in the linear
 * system, so a stiff pressure g(width) is made implicit by beta = -dt g'. Give one for the nodes on both sides. */
typedef struct {
  HsGap gap;
  double beta;
} HsGapDrag;

/* The coefficients and sources of the equations above. Couplings multiply the mobility and the tension, and add to the
 * other members. */
typedef struct {
  double *rim_pressure; /* g, by rim node */
  HsVec2 *force;        /* f, by node */
  double *inflow;       /* (s, q) for each node's basis function q */
  double *mobility;     /* M, by node */
  double *tension;      /* the factor on sigma, by rim node; needs HS_VARYING_TENSION */
  double *drag;         /* beta, by rim node; needs HS_RIM_DRAG */
  GArray *gap_drags;    /* HsGapDrag; needs HS_RIM_DRAG */
  double *air_inflow;   /* by body of air: the volume that a trapped one gains in unit time */
  /* Set by the core: the part of `inflow` that comes through ports, by rim node. At a pressure port this is known only
   * once the scheme has run, and until then `rim_pressure` has the port's pressure. */
  double *port_inflow;
  /* Set by the core: the factors of `mobility` that hs_darcy_assemble() evaluates between the nodes too. */
  GPtrArray *mobility_formulas;
  double *uptake;  /* c, by node; needs HS_PRESSURE_TERMS */
  double *bending; /* B, by rim node; needs HS_BENDING */
  /* By rim node: dg/dkappa, for a g that a coupling has computed from hs_state_curvature(). The step then takes the
   * change of curvature into account, and so need not be short. Needs HS_VARYING_TENSION. */
  double *curvature_slope;
  struct HsLaws *laws; /* private to the core */
  /* Set by the core, by node: the gap b between the plates at the end of the step. A coupling finds b^2 within
   * `mobility` and -(db/dt) / b within s. To add a volume at a node, it adds that volume over b to `inflow`.
   *
   * A scheme finds here b over a typical value of it, or 1 if b is uniform. The other members are then such that the
   * equations above hold with the flux, which is u times this ratio, in place of u. The core divides the answer by it.
   */
  double *gap;
  /* Set by the core once the scheme has run, and zero without chamber.follow: the velocity of the channel's ends, and
   * by rim node the area that they sweep into the fluid in unit time. */
  HsVec2 end_velocity;
  double *end_inflow;
} HsForcing;

typedef struct HsNewtonSettings HsNewtonSettings;

typedef struct {
  const HsState *state; /* at the start of the step */
  const HsMesh *mesh;   /* that state's mesh */
  double time, dt;
  double surface_tension;
  const HsForcing *forcing;
  const HsNewtonSettings *newton;
  HsWorkspace *workspace; /* the called plugin's own */
  HsLog *log;
  gboolean wants_flux; /* if not, a scheme may leave the motion's flux unset */
  /* The relative residual that a linear solve must reach. Extrapolation magnifies the error that is left. */
  double precision;
  gboolean checked;        /* the step's error will be estimated, so the step need only be stable */
  gboolean wants_velocity; /* if not, a scheme may leave the motion's velocity unset too */
  unsigned capabilities;   /* those that the study needs; the terms of the others can be skipped */
  double contact_angle;    /* in radians, through the fluid */
} HsStep;

/* A scheme's answer, on the mesh at the start of the step. It arrives zeroed. */
typedef struct {
  HsVec2 *rim_velocity; /* by rim node: each free one moves by dt times this */
  HsVec2 *velocity;     /* by node, for output and for meshes that follow the flow */
  double *pressure;     /* by node */
  HsVec2 *flux;         /* u at point k of cell c, at [c * n_points + k]: the form that conserves volume */
  int iterations;       /* of Newton's method */
  gboolean unconverged; /* accepted at the iteration limit, as the study allows */
  /* Limits on dt, each 0 if there is none. Adaptive steps keep below both.
   * - `stable_step` is the stability limit, and a fixed step above it ends the run.
   * - `advisable_step` is an estimate of such a limit, and a fixed step above it gets a warning. */
  double stable_step, advisable_step;
} HsMotion;

G_END_DECLS
