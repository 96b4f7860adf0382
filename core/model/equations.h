/* The scalar equations of a study, as its plugins have described them. */
#pragma once

#include "config/configuration.h"
#include "model/model.h"

#include <heleshaw/equation.h>

/* A source term, which is the factor times the formula. */
typedef struct {
  HsFormula *formula;
  double factor;
  Support support; /* ON_RIM for a source per unit of length, and IN_BULK for one per unit of area */
} Source;

/* A drift velocity, which is the sensitivity times the gradient of the field. */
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

/* Returns NULL for a field that has no equation. */
static inline const Equation *equation_of(const Model *model, int field) {
  return declaration_at(model->fields, field)->equation;
}

/* Whether any of the equation's sources on this support depends on the field. */
gboolean equation_uses(const Equation *equation, Support support, int field);

/* Checks the equations once every plugin is set up, and sorts them into groups that are solved together. */
gboolean equations_finalize(Model *model, GError **error);

void equations_free(Model *model);

/* Whether the field can pile up against the rim. One that the flow carries entirely, without drift, moves with the rim.
 */
static inline gboolean equation_can_form_layer(const Equation *equation) {
  return equation->support == IN_BULK && (equation->terms.carried < 1 || equation->drifts->len > 0);
}
