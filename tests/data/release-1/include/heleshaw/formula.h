/* Formulas that users write in studies. */
#pragma once

#include <heleshaw/plugin.h>

G_BEGIN_DECLS

/* The core owns a formula, and frees it with the plugin that asked for it. */
typedef struct HsFormula HsFormula;

/* Compiles the plugin's parameter `key`, in the space-separated `variables`. Among them, "*" stands for every
 * declared field. A mistake is reported with its place in the study. */
HsFormula *hs_setup_formula(HsSetup *setup, const char *key, const char *variables, GError **error);

/* Evaluates with the variables in the order listed. A result that is not finite is an HS_ERROR_STEP. */
gboolean hs_formula_evaluate(HsFormula *formula, const double *variables, double *result, GError **error);

/* Evaluates at the first `n_nodes` nodes, with x, y and the fields of `state`, as the mean for t at both ends of a
 * step of length dt. Step control then sees any switch in time, and a pulse inside the step is an HS_ERROR_STEP. */
gboolean hs_formula_at_nodes(HsFormula *formula, const HsState *state, double dt, int n_nodes, double *results,
                             GError **error);

/* Its derivative there with respect to one field, at the state's time, by a forward difference. */
gboolean hs_formula_slope_at_nodes(HsFormula *formula, const HsState *state, int field, int n_nodes, double *slopes,
                                   GError **error);

G_END_DECLS
