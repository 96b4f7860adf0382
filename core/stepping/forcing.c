#include "stepping/forcing.h"

#include "flow/laws.h"
#include "flow/posedness.h"
#include "flow/uptake.h"
#include "quadrature/projection.h"
#include "state/formulas.h"
#include "state/state.h"

#include <heleshaw/coupling.h>
#include <string.h>

HsForcing *forcing_new(const HsMesh *mesh) {
  HsForcing forcing = {.rim_pressure = g_new(double, mesh->rim.n_nodes),
                       .force = g_new(HsVec2, mesh->n_nodes),
                       .inflow = g_new(double, mesh->n_nodes),
                       .mobility = g_new(double, mesh->n_nodes),
                       .tension = g_new(double, mesh->rim.n_nodes),
                       .drag = g_new(double, mesh->rim.n_nodes),
                       .air_inflow = g_new(double, mesh->rim.n_air + 1),
                       .port_inflow = g_new(double, mesh->rim.n_nodes),
                       .uptake = g_new(double, mesh->n_nodes),
                       .bending = g_new(double, mesh->rim.n_nodes),
                       .curvature_slope = g_new(double, mesh->rim.n_nodes),
                       .laws = laws_new(mesh),
                       .gap = g_new(double, mesh->n_nodes),
                       .end_inflow = g_new0(double, mesh->rim.n_nodes),
                       .mobility_formulas = g_ptr_array_new(),
                       .gap_drags = g_array_new(FALSE, FALSE, sizeof(HsGapDrag))};
  return g_memdup2(&forcing, sizeof forcing);
}

void forcing_free(HsForcing *forcing) {
  g_free(forcing->rim_pressure);
  g_free(forcing->force);
  g_free(forcing->inflow);
  g_free(forcing->mobility);
  g_free(forcing->tension);
  g_free(forcing->drag);
  g_array_unref(forcing->gap_drags);
  g_ptr_array_unref(forcing->mobility_formulas);
  g_free(forcing->air_inflow);
  g_free(forcing->port_inflow);
  g_free(forcing->uptake);
  g_free(forcing->bending);
  g_free(forcing->curvature_slope);
  laws_free(forcing->laws);
  g_free(forcing->gap);
  g_free(forcing->end_inflow);
  g_free(forcing);
}

void forcing_reset(HsForcing *forcing, const HsState *state) {
  const HsMesh *mesh = &state->mesh->view;
  laws_reset(forcing->laws, state);
  memset(forcing->uptake, 0, mesh->n_nodes * sizeof(double));
  g_array_set_size(forcing->gap_drags, 0);
  g_ptr_array_set_size(forcing->mobility_formulas, 0);
  memset(forcing->air_inflow, 0, mesh->rim.n_air * sizeof(double));
  memset(forcing->force, 0, mesh->n_nodes * sizeof(HsVec2));
  memset(forcing->inflow, 0, mesh->n_nodes * sizeof(double));
  for (int i = 0; i < mesh->n_nodes; i++) {
    forcing->mobility[i] = state->model->mobility;
    forcing->gap[i] = 1;
  }
  for (int i = 0; i < mesh->rim.n_nodes; i++) {
    forcing->rim_pressure[i] = forcing->drag[i] = forcing->port_inflow[i] = 0;
    forcing->bending[i] = forcing->curvature_slope[i] = 0;
    forcing->tension[i] = 1;
  }
}

static gboolean check_sign(const HsStep *step, const char *coupling, const char *name, const double *values,
                           GError **error) {
  int least = 0;
  for (int i = 0; i < step->mesh->rim.n_nodes; i++)
    least = values[i] < values[least] ? i : least;
  return values[least] >= 0 ||
         hs_fail(error, ill_posed_code(step),
                 "the coupling '%s' makes the %s negative at (%.6g, %.6g), and the problem is then ill-posed", coupling,
                 name, step->mesh->x[least].x, step->mesh->x[least].y);
}

gboolean forcing_check(const HsStep *step, const char *coupling, GError **error) {
  const HsForcing *forcing = step->forcing;
  const HsMesh *mesh = step->mesh;
  unsigned used = forcing->gap_drags->len ? HS_RIM_DRAG : 0;
  for (int i = 0; i < mesh->n_nodes; i++) {
    double sum =
        forcing->force[i].x + forcing->force[i].y + forcing->inflow[i] + forcing->mobility[i] + forcing->uptake[i];
    used |= forcing->uptake[i] != 0 ? HS_PRESSURE_TERMS : 0;
    if (i < mesh->rim.n_nodes) {
      sum += forcing->rim_pressure[i] + forcing->tension[i] + forcing->drag[i] + forcing->bending[i] +
             forcing->curvature_slope[i];
      used |= (forcing->tension[i] != 1 || forcing->curvature_slope[i] != 0 ? HS_VARYING_TENSION : 0) |
              (forcing->drag[i] != 0 ? HS_RIM_DRAG : 0) | (forcing->bending[i] != 0 ? HS_BENDING : 0);
    }
    if (!isfinite(sum) || !(forcing->mobility[i] > 0))
      return hs_fail(
          error, HS_ERROR_STEP,
          "the coupling '%s' gave a forcing that is not finite, or a mobility that is not positive, at (%.6g, %.6g)",
          coupling, mesh->x[i].x, mesh->x[i].y);
  }
  if (used & ~step->capabilities)
    return hs_fail(error, HS_ERROR_FAILED,
                   "the coupling '%s' sets a term that needs a capability without having called hs_setup_require()",
                   coupling);
  /* Bending damps the short waves that a negative tension would make grow. */
  return (step->capabilities & HS_BENDING || check_sign(step, coupling, "tension", forcing->tension, error)) &&
         check_sign(step, coupling, "bending modulus", forcing->bending, error) &&
         check_sign(step, coupling, "drag", forcing->drag, error);
}

/* Each term needs its own kind of nodal values:
 *   - across a jump in the tension it is the pressure that is smooth, so the curvature goes as 1 / tension;
 *   - the drag, the bending modulus and any factor must keep its sign;
 *   - the mobility's formula is kept, for Darcy's law to integrate. */
static gboolean values_for(const double *term, gboolean as_factor, const HsStep *step, NodalRequest request,
                           double *values, GError **error) {
  const HsForcing *forcing = step->forcing;
  if (term == forcing->tension)
    return formula_fit_reciprocal(request, values, error);
  if (term != forcing->mobility)
    return (as_factor || term == forcing->drag || term == forcing->bending ? formula_fit
                                                                           : formula_project)(request, values, error);
  if (as_factor && request.n_nodes == step->mesh->n_nodes &&
      !formula_can_be_interpolated(request.formula, step->state, IN_BULK))
    g_ptr_array_add(forcing->mobility_formulas, request.formula);
  return hs_formula_at_nodes(request.formula, step->state, step->dt, request.n_nodes, values, error);
}

static void note_law(HsFormula *formula, const HsForcing *forcing, const double *term, gboolean as_factor) {
  const double *const terms[] = {[RIM_PRESSURE_LAW] = forcing->rim_pressure,
                                 [TENSION_LAW] = forcing->tension,
                                 [DRAG_LAW] = forcing->drag,
                                 [MOBILITY_LAW] = forcing->mobility};
  for (LawKind kind = 0; kind < G_N_ELEMENTS(terms); kind++)
    if (term == terms[kind])
      laws_note(forcing->laws, (Law){.formula = formula, .kind = kind, .is_factor = as_factor});
}

static gboolean combine(HsFormula *formula, const HsStep *step, int n_nodes, gboolean as_factor, double *term,
                        GError **error) {
  if (!formula)
    return TRUE;
  g_autofree double *values = g_new(double, n_nodes);
  NodalRequest request = {
      .formula = formula, .state = step->state, .dt = step->dt, .n_nodes = n_nodes, .log = step->log};
  if (!values_for(term, as_factor, step, request, values, error))
    return FALSE;
  for (int i = 0; i < n_nodes; i++)
    term[i] = as_factor ? term[i] * values[i] : term[i] + values[i];
  note_law(formula, step->forcing, term, as_factor);
  return TRUE;
}

gboolean hs_forcing_add(HsFormula *formula, const HsStep *step, int n_nodes, double *term, GError **error) {
  return combine(formula, step, n_nodes, FALSE, term, error);
}

gboolean hs_forcing_multiply(HsFormula *formula, const HsStep *step, int n_nodes, double *term, GError **error) {
  return combine(formula, step, n_nodes, TRUE, term, error);
}

gboolean hs_forcing_add_force(HsFormula *along_x, HsFormula *along_y, const HsStep *step, HsForcing *forcing,
                              GError **error) {
  int n = step->mesh->n_nodes;
  g_autofree double *force_x = g_new0(double, n), *force_y = g_new0(double, n);
  if (!hs_forcing_add(along_x, step, n, force_x, error) || !hs_forcing_add(along_y, step, n, force_y, error))
    return FALSE;
  for (int i = 0; i < n; i++)
    forcing->force[i] = hs_add(forcing->force[i], hs_vec2(force_x[i], force_y[i]));
  if (along_x)
    laws_note(forcing->laws, (Law){.formula = along_x, .kind = FORCE_X_LAW});
  if (along_y)
    laws_note(forcing->laws, (Law){.formula = along_y, .kind = FORCE_Y_LAW});
  return TRUE;
}

gboolean hs_forcing_add_source(HsFormula *formula, const HsStep *step, HsForcing *forcing, GError **error) {
  if (!formula)
    return TRUE;
  if (formula_uses(formula, HS_FIELD_PRESSURE) && step->capabilities & HS_PRESSURE_TERMS)
    return uptake_add_source(formula, step, forcing, error);
  int n = step->mesh->n_nodes;
  if (!formula_can_be_interpolated(formula, step->state, IN_BULK))
    return formula_scan_for_pulse(formula, step->state, step->dt, n, error) &&
           formula_add_loads(
               &(LoadRequest){.formula = formula, .support = IN_BULK, .factor = 1, .dt = step->dt, .log = step->log},
               step->state, forcing->inflow, error);
  g_autofree double *values = g_new(double, n);
  if (!hs_formula_at_nodes(formula, step->state, step->dt, n, values, error))
    return FALSE;
  hs_add_mass_product(step->mesh, 1, values, forcing->inflow);
  return TRUE;
}
