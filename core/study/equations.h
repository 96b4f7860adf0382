/* The scalar equations of a study, as its plugins have described them. */
#pragma once

#include "study/study.h"

#include <heleshaw/equation.h>

typedef struct {
  HsFormula *formula;
  double factor;
  Place place;
} Source;

typedef struct {
  int field;
  HsFormula *sensitivity;
} Drift;

struct Equation {
  HsEquation terms;
  Place place;
  GArray *sources, *drifts;
  const Instance *owner; /* the plugin that declared it */
  int group;             /* the first of the fields that are solved together with it */
};

void equation_free(Equation *equation);

/* NULL for a field that has none. */
static inline const Equation *equation_of(const HsStudy *study, int field) {
  return declared_at(study->fields, field)->equation;
}

/* Whether any source of the equation at this place uses the field. */
gboolean equation_uses(const Equation *equation, Place place, int field);

/* Checks the equations once every plugin is set up, and sorts them into groups. */
gboolean equations_close(HsStudy *study, GError **error);
