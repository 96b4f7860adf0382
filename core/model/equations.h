/* The scalar equations of a study, as its plugins have described them. */
#pragma once

#include "config/configuration.h"
#include "model/model.h"

#include <heleshaw/equation.h>

typedef struct {
  HsFormula *formula;
  double factor;
  Support support;
} Source;

typedef struct {
  int field;
  HsFormula *sensitivity;
} Drift;

struct Equation {
  HsEquation terms;
  Support support;
  GArray *sources, *drifts;
  const Instance *owner; /* the plugin that declared it */
  int group;             /* the first of the fields that are solved together with it */
};

/* NULL for a field that has none. */
static inline const Equation *equation_of(const Model *model, int field) {
  return declaration_at(model->fields, field)->equation;
}

/* Whether any source of the equation at this place uses the field. */
gboolean equation_uses(const Equation *equation, Support support, int field);

/* Checks the equations once every plugin is set up, and sorts them into groups. */
gboolean equations_finalize(Model *model, GError **error);

void equations_free(Model *model);
