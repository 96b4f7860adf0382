#include "quadrature/projection.h"

#include "element/element.h"
#include "fem/integrals.h"
#include "solver/krylov.h"
#include "solver/vector.h"
#include "state/state.h"

/* The support that has the request's nodes, or N_SUPPORTS if the formula's nodal values will do. */
static Support support_to_integrate(NodalRequest request) {
  const HsMesh *mesh = &request.state->mesh->view;
  Support support = request.n_nodes == mesh->n_nodes && !request.formula->on_rim ? IN_BULK : ON_RIM;
  return request.n_nodes == support_n_nodes(mesh, support) &&
                 !formula_can_be_interpolated(request.formula, request.state, support)
             ? support
             : N_SUPPORTS;
}

/* The mass matrix of the bulk, scaled on both sides to have a diagonal near 1. */
typedef struct {
  const HsMesh *mesh;
  double *scales;
} ScaledMass;

static gboolean apply_mass(gpointer data, const double *x, double *y, GError **error) {
  const ScaledMass *mass = data;
  int n = mass->mesh->n_nodes;
  g_autofree double *scaled = g_new(double, n);
  for (int i = 0; i < n; i++) {
    scaled[i] = mass->scales[i] * x[i];
    y[i] = 0;
  }
  add_mass_product(mass->mesh, IN_BULK, 1, scaled, y);
  for (int i = 0; i < n; i++)
    y[i] *= mass->scales[i];
  return TRUE;
}

/* A projection is found to within this fraction of the formula's accuracy. */
static const double PROJECTION_PRECISION = 0.01;

static void correct_in_bulk(const HsMesh *mesh, double accuracy, double *defects, double *values) {
  const Reference *reference = reference_cell(mesh->order);
  int n = mesh->n_nodes;
  g_autofree double *scales = g_new0(double, n), *correction = g_new(double, n);
  for (int c = 0; c < mesh->n_cells; c++)
    for (int a = 0; a < reference->n_nodes; a++)
      scales[hs_mesh_cell(mesh, c)[a]] +=
          2 * cell_straight_area(mesh, c) * reference->mass[a * reference->node_stride + a];
  double size = 0, residual = 0;
  for (int i = 0; i < n; i++) {
    size += fabs(scales[i]) * values[i] * values[i];
    scales[i] = 1 / sqrt(fabs(scales[i]));
    defects[i] *= scales[i];
  }
  double tolerance = PROJECTION_PRECISION * accuracy * (1 + sqrt(size) / vector_norm(n, defects));
  krylov_solve((Operator){.n = n, .apply = apply_mass, .data = &(ScaledMass){mesh, scales}}, defects, tolerance,
               correction, &residual, NULL);
  for (int i = 0; i < n; i++)
    values[i] += scales[i] * correction[i];
}

/* The integral of each rim node's basis function, over the edges on which the formula applies. */
static double *rim_lengths(const HsFormula *formula, const HsRim *rim) {
  double *lengths = g_new0(double, rim->n_nodes);
  for (int e = 0; e < rim->n_edges; e++) {
    Edge edge;
    edge_at(&edge, rim, e);
    for (int k = 0; (!formula->on_rim || hs_rim_edge_is_free(rim, e)) && k < edge.n_points; k++)
      for (int a = 0; a < edge.n_nodes; a++)
        lengths[edge.nodes[a]] += edge.weight[k] * edge.basis[k][a];
  }
  return lengths;
}

/* Adds the function whose integrals against the basis functions are `defects`, which it overwrites. The rim's nodes are
 * those of Lobatto's rule, so its mass matrix can be taken as diagonal. */
static void correct(NodalRequest request, Support support, double *defects, double *values) {
  const HsMesh *mesh = &request.state->mesh->view;
  if (support == IN_BULK) {
    correct_in_bulk(mesh, formula_accuracy(request.formula), defects, values);
    return;
  }
  g_autofree double *lengths = rim_lengths(request.formula, &mesh->rim);
  for (int i = 0; i < request.n_nodes; i++)
    values[i] += lengths[i] > 0 ? defects[i] / lengths[i] : 0;
}

static LoadRequest defects_of(NodalRequest request, Support support, const double *values) {
  return (LoadRequest){.formula = request.formula,
                       .support = support,
                       .factor = 1,
                       .dt = request.dt,
                       .interpolant = values,
                       .log = request.log};
}

gboolean formula_project(NodalRequest request, double *values, GError **error) {
  if (!hs_formula_at_nodes(request.formula, request.state, request.dt, request.n_nodes, values, error))
    return FALSE;
  Support support = support_to_integrate(request);
  if (support == N_SUPPORTS)
    return TRUE;
  g_autofree double *defects = g_new0(double, request.n_nodes);
  const LoadRequest loads = defects_of(request, support, values);
  if (!formula_add_loads(&loads, request.state, defects, error))
    return FALSE;
  correct(request, support, defects, values);
  return TRUE;
}

/* Moves the values of each region towards one end of their ranges, so that their integral gains `missing`. */
static void share_out(const HsMesh *mesh, Support support, const double *volumes, const Interval *ranges,
                      const double *missing, double *values) {
  int n = support_n_nodes(mesh, support);
  g_autofree double *room = g_new(double, n);
  for (int i = 0; i < n; i++)
    room[i] = (missing[support_region_of(mesh, support, i)] > 0 ? ranges[i].high : ranges[i].low) - values[i];
  g_autofree double *available = region_integrals(mesh, support, volumes, room);
  for (int i = 0; i < n; i++) {
    int region = support_region_of(mesh, support, i);
    values[i] += available[region] != 0 ? CLAMP(missing[region] / available[region], 0, 1) * room[i] : 0;
  }
}

/* Projects the formula where the mesh does not resolve it, clips the result, and puts back what that took. */
static gboolean fit(NodalRequest request, Support support, double least_for_reciprocal, double *values,
                    GError **error) {
  const HsMesh *mesh = &request.state->mesh->view;
  g_autofree double *defects = g_new0(double, request.n_nodes),
                    *missing = g_new0(double, support_n_regions(mesh, support));
  g_autofree Interval *ranges = g_new0(Interval, request.n_nodes);
  for (int i = 0; i < request.n_nodes; i++)
    ranges[i] = (Interval){values[i], values[i]};
  LoadRequest loads = defects_of(request, support, values);
  loads.ranges = ranges;
  loads.least_for_reciprocal = least_for_reciprocal;
  if (!formula_add_loads(&loads, request.state, defects, error))
    return FALSE;
  if (vector_norm(request.n_nodes, defects) == 0)
    return TRUE;
  g_autofree double *volumes =
      support == IN_BULK ? node_volumes(mesh, IN_BULK) : rim_lengths(request.formula, &mesh->rim);
  for (int i = 0; i < request.n_nodes; i++)
    missing[support_region_of(mesh, support, i)] += defects[i] + volumes[i] * values[i];
  correct(request, support, defects, values);
  for (int i = 0; i < request.n_nodes; i++) {
    values[i] = CLAMP(values[i], ranges[i].low, ranges[i].high);
    missing[support_region_of(mesh, support, i)] -= volumes[i] * values[i];
  }
  share_out(mesh, support, volumes, ranges, missing, values);
  return TRUE;
}

gboolean formula_fit(NodalRequest request, double *values, GError **error) {
  if (!hs_formula_at_nodes(request.formula, request.state, request.dt, request.n_nodes, values, error))
    return FALSE;
  Support support = support_to_integrate(request);
  return support == N_SUPPORTS || fit(request, support, 0, values, error);
}

gboolean hs_formula_fit(HsFormula *formula, const HsState *state, int n_nodes, double *results, GError **error) {
  return formula_fit((NodalRequest){.formula = formula, .state = state, .n_nodes = n_nodes}, results, error);
}

gboolean hs_formula_misfit(HsFormula *formula, const HsState *state, const double *field, double *misfit,
                           GError **error) {
  const HsMesh *mesh = &state->mesh->view;
  if (!formula->expression)
    return hs_fail(error, HS_ERROR_INPUT, "%s has no values between the nodes", formula->label);
  g_auto(Integrand) integrand = integrand_new(formula, state, IN_BULK, 0);
  double distance = 0, size = 0;
  for (int c = 0; c < mesh->n_cells; c++) {
    Element cell;
    element_at(&cell, mesh, IN_BULK, c);
    double interpolated[MAX_POINTS_PADDED], exact = 0;
    element_values(&cell, field, interpolated);
    integrand_set_element(&integrand, c);
    for (gsize k = 0; k < (gsize)cell.n_points; k++) {
      integrand_move(&integrand, cell.reference->basis.by_point + k * cell.reference->node_stride);
      if (!integrand_value(&integrand, &exact, error))
        return FALSE;
      distance += cell.weight[k] * fabs(exact - interpolated[k]);
      size += cell.weight[k] * fmax(fabs(exact), fabs(interpolated[k]));
    }
  }
  *misfit = size > 0 ? distance / size : 0;
  return TRUE;
}

/* A formula is clearly positive if no nodal value is below this fraction of the largest. */
static const double CLEARLY_POSITIVE = 1e-3;

static void invert(int n, double *values) {
  for (int i = 0; i < n; i++)
    values[i] = values[i] != 0 ? 1 / values[i] : 0;
}

gboolean formula_fit_reciprocal(NodalRequest request, double *values, GError **error) {
  if (!hs_formula_at_nodes(request.formula, request.state, request.dt, request.n_nodes, values, error))
    return FALSE;
  Support support = support_to_integrate(request);
  if (support == N_SUPPORTS)
    return TRUE;
  Interval range = {INFINITY, -INFINITY};
  for (int i = 0; i < request.n_nodes; i++)
    if (support == IN_BULK || hs_rim_is_free(state_rim(request.state), i))
      range = interval_including(range, values[i]);
  double least = CLEARLY_POSITIVE * range.high;
  if (!(range.low > least))
    return fit(request, support, 0, values, error);
  invert(request.n_nodes, values);
  gboolean done = fit(request, support, least, values, error);
  invert(request.n_nodes, values);
  return done;
}
