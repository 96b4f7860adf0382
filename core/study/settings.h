/* The values of a study's keys. A section that one module alone reads is defined in that module. */
#pragma once

#include "base/limits.h"
#include "model/thresholds.h"
#include "stepping/method.h"

typedef struct {
  double surface_tension, mobility;
  const char *gap; /* a formula, or NULL */
} PhysicsSection;

typedef enum { FIRST_EVEN, FIRST_ADAPTED } FirstMesh;

typedef struct {
  int boundary_nodes;
  double grading;
  int order;
  int motion; /* a MeshMotion */
  int first;  /* a FirstMesh */
  int max_nodes;
  double offset;
} MeshSection;

typedef struct {
  HsVec2 from, to;
  const char *flux, *pressure; /* formulas, of which one is NULL */
} PortRecord;

typedef enum { FLUID_INSIDE, FLUID_OUTSIDE } FluidSide;

typedef struct {
  HsList walls, obstacles, ports;
  double contact_angle, rounding, far_radius;
  gboolean follow;
  int fluid; /* a FluidSide */
  int holes; /* 0 if they are vented, and 1 if they are trapped */
} ChamberSection;

typedef struct {
  const char *directory;
  double every;
  int modes;
} OutputSection;

typedef struct {
  const char *key; /* NULL if there is no continuation */
  double to, back_to;
  int points;
  gboolean switches; /* the key `switch` */
} ContinuationSection;

typedef struct {
  int eigenvalues; /* 0 if there is no analysis */
  ContinuationSection continuation;
} AnalysisSection;

typedef struct {
  HsList plugin_path;
  PhysicsSection physics;
  HsList constants; /* Constant */
  HsList shape;
  ChamberSection chamber;
  double accuracy, field_accuracy, refinement;
  MeshSection mesh;
  Instance *scheme;
  NewtonSection newton;
  Instance *remesh;
  HsList couplings, monitors, solver;
  CondensationDepth condensation;
  TopologyRules topology;
  TimeSection time;
  AnalysisSection analysis;
  OutputSection output;
} Settings;

/* The accuracy to which the mesh is held, in a study that asks for this one. */
static inline double refined_accuracy(const Settings *settings, double accuracy) {
  return isnan(accuracy) ? NAN : fmax(accuracy / settings->refinement, FINEST_ACCURACY);
}

extern const HsParam PHYSICS_PARAMETERS[], CHAMBER_PARAMETERS[];

static inline gboolean chamber_is_unbounded(const ChamberSection *section) {
  return section->fluid == FLUID_OUTSIDE && section->walls.length == 0;
}
