/* The model is the problem that a run solves: its coefficients, its unknowns, and the couplings that act on them. */
#pragma once

#include "element/support.h"
#include "model/thresholds.h"

#include <heleshaw/formula.h>

/* The equation of a field, as equations.h describes it. */
typedef struct Equation Equation;

/* The declaration of a field or of a scalar. */
typedef struct {
  char *name;
  int components;
  gboolean in_series; /* of a scalar: it is a column of series.csv */
  /* Of a field: */
  Support support;
  gboolean has_mass;  /* series.csv has its integral, as mass_NAME */
  gboolean conserved; /* remeshing and extrapolation keep that integral */
  Equation *equation; /* NULL if its plugin advances it */
} Declaration;

static inline const Declaration *declaration_at(const GArray *list, int i) {
  return &g_array_index(list, Declaration, i);
}

/* Returns -1 if the name is not in the list. */
int find_declaration(const GArray *list, const char *name);

/* What one port imposes, as a formula in t. */
typedef struct {
  HsFormula *formula;
  gboolean is_pressure; /* otherwise the formula gives a flux */
} PortLaw;

/* The gap b between the plates. See gap.h. */
typedef struct {
  HsFormula *formula;       /* in x, y and t; NULL if b is 1 */
  gboolean varies_in_place; /* it depends on x or y */
  gboolean varies_in_time;
  double typical; /* a value of b on the initial rim */
} Gap;

typedef struct {
  double surface_tension;
  double mobility; /* M b^2, for the typical gap b */
  Gap gap;
  double contact_angle;     /* in radians, through the fluid */
  HsList constants;         /* Constant */
  HsList couplings;         /* pointers to Instance */
  GArray *ports;            /* PortLaw */
  GArray *fields, *scalars; /* Declaration */

  unsigned capabilities;    /* the HsCapability flags that its scheme must honour */
  gboolean reads_flow;      /* some formula depends on the pressure, the velocity or the curvature */
  gboolean reads_pressure;  /* some formula of the study depends on the pressure */
  gboolean has_nodal_drag;  /* some formula of the rim reads the velocity, and the scheme allows flow/nodal_drag.h */
  gboolean has_oblique_law; /* some formula of the rim depends on the pressure, or on its gradient along the rim */
  gboolean reports_volume;  /* the tables end with the column VOLUME_COLUMN */
  gboolean scheme_vouches, couplings_vouch; /* for linear theory, as their operations say */
  TopologyRules topology;
} Model;

/* The fields that plugins declare come after the pressure and the velocity. */
enum { FIRST_DECLARED_FIELD = HS_FIELD_VELOCITY + 1 };

/* A model whose only fields are the pressure and the velocity. */
Model model_new(void);
void model_clear(Model *model);

/* Frames and monitors have the gap as a last field, unless the study has a field of that name. */
#define GAP_FIELD "gap"
static inline gboolean model_shows_gap(const Model *model) {
  return model->gap.formula && find_declaration(model->fields, GAP_FIELD) < 0;
}

gboolean model_has_pressure_port(const Model *model);

/* The columns of series.csv before the modes. NULL-terminated. */
extern const char *const FIXED_COLUMNS[];
#define VOLUME_COLUMN "volume"

/* Whether anything but surface tension moves the fluid. Tension alone makes no wave grow, and amplifies no error. */
static inline gboolean model_is_driven(const Model *model) {
  return model->couplings.length > 0 || model->ports->len > 0 || model->gap.varies_in_time;
}
