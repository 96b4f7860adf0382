/* Formulas that users write in studies. */
#pragma once

#include <heleshaw/plugin.h>

G_BEGIN_DECLS

/* The core owns a formula, and frees it with the plugin that asked for it. */
typedef struct HsFormula HsFormula;

/* The variables that the core can supply at a node. "*" stands for every declared field, `area` is the area of all the
 * fluid, and nx, ny and angle describe the outward normal. Only a formula that lists nx may use the fields of the rim,
 * and such a formula has the value 0 on a wall.
 *
 * Some of those bring further variables with them, unless the study has a constant or a field of the same name:
 *   - `x` and `y` together bring gap;
 *   - `area` brings centroid_x, centroid_y and drop_area;
 *   - "*" brings pressure, velocity_x, velocity_y and speed;
 *   - `nx` brings curvature, and together with "*" also normal_speed.
 * A function in C gets only what it lists, and may list any of these. */
#define HS_BULK_VARIABLES "x y t area *"
#define HS_RIM_VARIABLES "x y t area nx ny angle *"

/* Compiles the plugin's parameter `key`, in the space-separated `variables` and the study's constants. A key within
 * records is dotted, as "exchange.0.rate". A mistake is reported with its place in the study. */
HsFormula *hs_setup_formula(HsSetup *setup, const char *key, const char *variables, GError **error);

/* hs_setup_formula() for a parameter that may be absent, in which case `*formula` is NULL. Returns FALSE on a
 * mistake. */
gboolean hs_setup_optional_formula(HsSetup *setup, const char *key, const char *variables, HsFormula **formula,
                                   GError **error);

/* A formula that is written in C. The function gets the plugin's `self` and the values of `variables`, in the order
 * listed. Fields can be listed by name. */
typedef double (*HsFormulaFunc)(gpointer self, const double *variables);
HsFormula *hs_setup_function(HsSetup *setup, const char *variables, HsFormulaFunc function, GError **error);

/* The value of a formula that uses no variable, or else NAN. */
double hs_formula_constant(const HsFormula *formula);

/* The mean of a formula in t alone, over a step of length dt from the state's time. */
gboolean hs_formula_mean_over_step(HsFormula *formula, const HsState *state, double dt, double *mean, GError **error);

/* Evaluates with the variables in the order listed. A result that is not finite is an HS_ERROR_STEP. A formula that
 * uses a variable which was not listed is an HS_ERROR_INPUT. */
gboolean hs_formula_evaluate(HsFormula *formula, const double *variables, double *result, GError **error);

/* Evaluates at the first `n_nodes` nodes, with the variables taken from `state`. Each result is the mean of the values
 * for t at the two ends of a step of length dt, so that step control sees any discontinuity in time. A pulse that lies
 * wholly inside the step is an HS_ERROR_STEP. */
gboolean hs_formula_at_nodes(HsFormula *formula, const HsState *state, double dt, int n_nodes, double *results,
                             GError **error);

/* The values for a field that a formula defines, on the rim's nodes or on all. They are the formula's own wherever the
 * mesh resolves it. Beside a jump or a narrow feature they are adjusted, within the formula's range, so that the field
 * has the formula's integral. */
gboolean hs_formula_fit(HsFormula *formula, const HsState *state, int n_nodes, double *results, GError **error);

/* How far a field on all the nodes is from a formula of the study: the integral of their distance, over that of the
 * larger of their magnitudes. */
gboolean hs_formula_misfit(HsFormula *formula, const HsState *state, const double *field, double *misfit,
                           GError **error);

/* The formula's derivative with respect to one field, at the first `n_nodes` nodes and the state's time, by a forward
 * difference. */
gboolean hs_formula_slope_at_nodes(HsFormula *formula, const HsState *state, int field, int n_nodes, double *slopes,
                                   GError **error);

G_END_DECLS
