#include "state/transfer.h"

#include "fem/integrals.h"
#include "fem/locate.h"
#include "state/moments.h"
#include "state/state.h"

/* An interpolant of order 2 or more, or any value extrapolated past the rim, can dip below the nodal values. If the old
 * field is nowhere negative, a new node whose value is not positive takes the least nodal value of its old element
 * instead. */
static void keep_positive(const HsMesh *from, Support support, const double *old, int n_nodes,
                          const Locations *locations, double *field) {
  for (int i = 0; i < from->n_nodes; i++)
    if (old[i] < 0)
      return;
  for (int i = 0; i < n_nodes; i++)
    if (field[i] <= 0) {
      field[i] = INFINITY;
      for (int a = 0; a < support_element_size(from, support); a++)
        field[i] = fmin(field[i], old[element_node(from, support, locations->element[i], a)]);
    }
}

/* A correction is proportional to the field only if it is under this many times the mass near the surgery. */
static const double MOST_RELATIVE_CORRECTION = 10;

/* Brings the total mass of the regions that the surgery has changed to `mass`. The correction is concentrated near the
 * surgery. It is proportional to the field's magnitude, or independent of the field where there is too little of it. */
static void correct_mass_near_surgery(const HsMesh *mesh, Support support, const Lineage *lineage,
                                      const double *volumes, double mass, double *field) {
  double nearby_mass = 0, nearby_volume = 0;
  g_autofree double *share = g_new0(double, support_n_nodes(mesh, support));
  for (int i = 0; i < support_n_nodes(mesh, support); i++)
    if (lineage->of_new[support][support_region_of(mesh, support, i)] == CHANGED_BY_SURGERY) {
      share[i] = surgery_correction_weight(lineage->surgery, mesh->x[i]);
      mass -= volumes[i] * field[i];
      nearby_mass += volumes[i] * share[i] * fabs(field[i]);
      nearby_volume += volumes[i] * share[i];
    }
  for (int i = 0; nearby_volume > 0 && i < support_n_nodes(mesh, support); i++)
    field[i] +=
        mass * share[i] *
        (nearby_mass > fabs(mass) / MOST_RELATIVE_CORRECTION ? fabs(field[i]) / nearby_mass : 1 / nearby_volume);
}

static void keep_masses(const HsState *state, int f, const Lineage *lineage, HsState *moved) {
  const HsMesh *to = &moved->mesh->view;
  Support support = state_field_support(state, f);
  g_autofree double *old = state_masses(state, f), *volumes = node_volumes(to, support);
  double changed_mass = 0;
  for (int region = 0; region < support_n_regions(&state->mesh->view, support); region++)
    changed_mass += lineage->of_old[support][region] == CHANGED_BY_SURGERY ? old[region] : 0;
  correct_mass_near_surgery(to, support, lineage, volumes, changed_mass, moved->fields[f]);
  g_autofree double *masses = region_integrals(to, support, volumes, moved->fields[f]);
  for (int region = 0; region < support_n_regions(to, support); region++)
    if (lineage->of_new[support][region] != CHANGED_BY_SURGERY)
      masses[region] = old[lineage->of_new[support][region]];
  restore_integrals(to, support, volumes, moved->fields[f], masses);
}

/* Unless `old_drops` is NULL, the field also keeps its low moments, as state/moments.h says. */
static void interpolate_field(const HsState *state, int f, const Locations *locations, const int *old_drops,
                              HsState *moved) {
  const HsMesh *from = &state->mesh->view;
  Support support = state_field_support(state, f);
  int n_nodes = support_n_nodes(&moved->mesh->view, support);
  gsize components = hs_state_field_components(state, f);
  g_autofree double *old = state_field_over_gap(state, f);
  for (int i = 0; i < n_nodes; i++)
    for (gsize k = 0; k < components; k++)
      moved->fields[f][i * components + k] = locations_value(locations, i, old + k, components);
  if (f >= FIRST_DECLARED_FIELD)
    keep_positive(from, support, old, n_nodes, locations, moved->fields[f]);
  if (old_drops)
    moments_restore(from, old, &moved->mesh->view, old_drops, moved->fields[f]);
  state_multiply_by_gap(moved, f);
}

static void clear_walls(HsState *moved, int f) {
  for (int i = 0; state_field_support(moved, f) == ON_RIM && i < state_rim(moved)->n_nodes; i++)
    moved->fields[f][i] *= hs_rim_is_free(state_rim(moved), i);
}

static void transfer_field(const HsState *state, int f, const Lineage *lineage, const Locations *locations,
                           HsState *moved) {
  gboolean keeps_moments = declaration_at(state->model->fields, f)->conserved &&
                           state_field_support(state, f) == IN_BULK && !lineage->surgery &&
                           is_high_order(state->mesh->view.order);
  interpolate_field(state, f, locations, keeps_moments ? lineage->of_new[IN_BULK] : NULL, moved);
  if (declaration_at(state->model->fields, f)->conserved)
    keep_masses(state, f, lineage, moved);
  clear_walls(moved, f);
}

/* Moves a point to the nearest rim node, among the regions that the surgery has changed. */
static void put_on_nearest_changed_node(Locations *locations, const Lineage *lineage, int point, HsVec2 x) {
  const HsMesh *mesh = locations->mesh;
  Support support = locations->support;
  double least = INFINITY;
  for (int e = 0; e < support_n_elements(mesh, support); e++)
    for (int a = 0; a < support_element_size(mesh, support); a++) {
      int node = element_node(mesh, support, e, a);
      if (node < mesh->rim.n_nodes && (support == IN_BULK || hs_rim_is_free(&mesh->rim, node)) &&
          lineage->of_old[support][support_region_of(mesh, support, node)] == CHANGED_BY_SURGERY &&
          hs_distance(mesh->x[node], x) < least) {
        least = hs_distance(mesh->x[node], x);
        locations_put_on_node(locations, point, e, a);
      }
    }
}

/* A polynomial of order p can be extrapolated by this fraction of a cell, over p^2, before its errors are much
 * magnified. */
static const double EXTRAPOLATION_REACH = 0.8;

/* Whether a point is so far outside its cell that the cell's values say little about it. */
static gboolean is_far_outside(const Locations *locations, int point) {
  return locations->element[point] < 0 ||
         locations->depth[point] < -EXTRAPOLATION_REACH / pow(locations->mesh->order, 2);
}

/* Locates the new nodes in the old mesh. Returns NULL if a node lies far from the old mesh, unless it belongs to a
 * region that the surgery has changed, where a bridge can add fluid. */
static Locations *locate_nodes(const HsMesh *from, const HsMesh *to, Support support, const Lineage *lineage) {
  int n = support_n_nodes(to, support);
  g_autofree int *families = g_new0(int, n);

  for (int i = 0; i < n; i++)
    families[i] = lineage->of_new[support][support_region_of(to, support, i)];
  g_autoptr(Locations) locations =
      locations_of_nodes(from, support, to, &(Families){.of_point = families, .of_region = lineage->of_old[support]});
  for (int i = 0; i < n; i++) {
    if (support == ON_RIM && !hs_rim_is_free(&to->rim, i))
      locations_put_on_node(locations, i, 0, 0);
    else if (families[i] == CHANGED_BY_SURGERY && is_far_outside(locations, i))
      put_on_nearest_changed_node(locations, lineage, i, to->x[i]);
    if (locations->element[i] < 0)
      return NULL;
  }
  return g_steal_pointer(&locations);
}

static gboolean transfer_fields(const HsState *state, Support support, const Lineage *lineage, HsState *moved) {
  g_autoptr(Locations) locations = NULL;
  for (int f = 0; f < hs_state_n_fields(state); f++) {
    if (state_field_support(state, f) != support)
      continue;
    if (!locations && !(locations = locate_nodes(&state->mesh->view, &moved->mesh->view, support, lineage)))
      return FALSE;
    transfer_field(state, f, lineage, locations, moved);
  }
  return TRUE;
}

/* The drops that the surgery has changed start with the area-weighted mean velocity of the drops that they replace. */
static void transfer_drops(const HsState *state, const Lineage *lineage, HsState *moved) {
  const HsMesh *from = &state->mesh->view, *to = &moved->mesh->view;
  HsVec2 momentum = {0, 0};
  double area = 0;
  for (int l = 0; l < from->rim.n_loops; l++) {
    int drop = from->drop[from->rim.loop_start[l]];
    double part = lineage->of_old[IN_BULK][drop] == CHANGED_BY_SURGERY ? hs_rim_loop_area(&from->rim, l) : 0;
    momentum = hs_add_scaled(momentum, part, state->drop_velocity[drop]);
    area += part;
  }
  for (int d = 0; d < to->n_drops; d++) {
    int family = lineage->of_new[IN_BULK][d];
    moved->drop_velocity[d] =
        family == CHANGED_BY_SURGERY ? hs_scale(1 / area, momentum) : state->drop_velocity[family];
    moved->drop_numbers[d] = family == CHANGED_BY_SURGERY ? -1 : state->drop_numbers[family];
  }
  moved->drop_velocity[to->n_drops] = state->drop_velocity[from->n_drops];
}

HsState *state_transfer_with_lineage(const HsState *state, Mesh *mesh, const Lineage *lineage, GError **error) {
  g_autoptr(HsState) moved = state_like(state, mesh, hs_mesh_quality(&mesh->view, NULL));
  if ((!lineage->surgery && mesh->view.n_drops != state->mesh->view.n_drops) ||
      !transfer_fields(state, IN_BULK, lineage, moved) || !transfer_fields(state, ON_RIM, lineage, moved)) {
    hs_fail(error, HS_ERROR_FAILED, "the new mesh does not lie on the old one");
    return NULL;
  }
  transfer_drops(state, lineage, moved);
  return g_steal_pointer(&moved);
}

HsState *state_transfer(const HsState *state, Mesh *mesh, GError **error) {
  g_auto(Lineage) lineage = lineage_new(&state->mesh->view, &mesh->view, NULL);
  return state_transfer_with_lineage(state, mesh, &lineage, error);
}

static gboolean restrict_fields(const HsState *state, Support support, HsState *moved) {
  const HsMesh *from = &state->mesh->view, *to = &moved->mesh->view;
  g_autoptr(Locations) locations = locations_of_nodes(from, support, to, NULL);
  for (int i = 0; i < support_n_nodes(to, support); i++) {
    if (support == ON_RIM && !hs_rim_is_free(&to->rim, i))
      locations_put_on_node(locations, i, 0, 0);
    if (locations->element[i] < 0)
      return FALSE;
    if (support == IN_BULK) {
      int drop = from->drop[hs_mesh_cell(from, locations->element[i])[0]];
      moved->drop_numbers[to->drop[i]] = state->drop_numbers[drop];
      moved->drop_velocity[to->drop[i]] = state->drop_velocity[drop];
    }
  }
  for (int f = 0; f < hs_state_n_fields(state); f++)
    if (state_field_support(state, f) == support) {
      interpolate_field(state, f, locations, NULL, moved);
      clear_walls(moved, f);
    }
  return TRUE;
}

HsState *state_restrict(const HsState *state, Mesh *mesh, GError **error) {
  g_autoptr(HsState) moved = state_like(state, mesh, hs_mesh_quality(&mesh->view, NULL));
  moved->drop_velocity[mesh->view.n_drops] = state->drop_velocity[state->mesh->view.n_drops];
  if (restrict_fields(state, IN_BULK, moved) && restrict_fields(state, ON_RIM, moved))
    return g_steal_pointer(&moved);
  hs_fail(error, HS_ERROR_FAILED, "the new mesh does not lie on the old one");
  return NULL;
}
