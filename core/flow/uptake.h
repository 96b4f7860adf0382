/* The uptake is the part -c p of the source that is implicit in the pressure. */
#pragma once

#include <heleshaw/formula.h>
#include <heleshaw/scheme.h>

/* Adds a source that reads the pressure, linearised about the pressure of the step's state. */
gboolean uptake_add_source(HsFormula *formula, const HsStep *step, HsForcing *forcing, GError **error);

/* Integrates the uptake that couplings have given at the nodes. */
void uptake_add_nodal(const HsStep *step, HsForcing *forcing);

/* The uptake as a term of the system, or NULL if the study has none. */
HsMatrix *uptake_assemble(const HsSystem *system, const HsStep *step);

/* The forcing's inflow at a pressure, including the uptake, by node. A NULL pressure is zero. The caller frees the
 * array. */
double *uptake_net_inflow(const HsMesh *mesh, const HsForcing *forcing, const double *pressure);

/* The integral of c over a cell. */
double uptake_of_cell(const HsMesh *mesh, const HsForcing *forcing, int cell);

/* The integral of c over each drop. The caller frees the array. */
double *uptake_of_drops(const HsMesh *mesh, const HsForcing *forcing);
