/* Scalar equations that the core solves. A plugin describes one, and needs no code to advance its field c:
 *
 *   dc/dt + div(c (carried u + drift)) = diffusivity lap c + sources
 *
 * A field in the bulk has no flux through a wall, and none through the free rim except its rim sources. A field on the
 * rim is an amount per unit length that moves along the normal, and so is diluted as the rim stretches.
 *
 * Fields whose sources depend on one another are solved together and implicitly, so stiff reactions do not limit the
 * step. Masses hold to rounding, and transport is stabilised where the mesh cannot resolve it. */
#pragma once

#include <heleshaw/formula.h>

G_BEGIN_DECLS

/* The terms of one equation. The core owns the structure, and later releases may append members. A plugin fills it in
 * by the end of `init`. */
typedef struct {
  int field; /* set by the core */
  double diffusivity;
  double carried;         /* the fraction of c that the flow advects; does not apply to a field on the rim */
  gboolean steady;        /* the equation holds at every instant without dc/dt and u; the field's values are a guess */
  HsFormula *rim_value;   /* the Dirichlet value of a bulk field on the rim; may be NULL */
  HsFormula *inlet_value; /* the Dirichlet value on a port where fluid enters; if NULL, that fluid has c = 0 */
} HsEquation;

/* Declares a conserved field, as hs_setup_declare_field() does, with an equation whose terms are all zero. */
HsEquation *hs_setup_declare_equation(HsSetup *setup, const char *name, HsFieldFlags flags, GError **error);

/* The equation of the field that parameter `key` names, so that one plugin can add terms to another's. */
HsEquation *hs_setup_find_equation(const HsSetup *setup, const char *key, const char *name, GError **error);

/* Adds factor times the formula to the rate of production, for each unit of area. For a field on the rim, that is for
 * each unit of length. A NULL formula adds nothing. */
void hs_equation_add_source(HsEquation *equation, double factor, HsFormula *formula);

/* Adds factor times the formula to the rate of production for each unit of the rim's length. For a bulk field, this is
 * an inward flux through the rim. */
void hs_equation_add_rim_source(HsEquation *equation, double factor, HsFormula *formula);

/* Adds the sensitivity times the gradient of another field to the drift. */
void hs_equation_add_drift(HsEquation *equation, int field, HsFormula *sensitivity);

G_END_DECLS
