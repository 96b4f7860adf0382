#include "analysis/amounts.h"

#include "state/state.h"

static Support support_of(const HsState *state, const Block *block) {
  return block->kind == FIELD_BLOCK ? state_field_support(state, block->index) : ON_RIM;
}

static double volume_of(const HsState *state, const Block *block, int region) {
  if (block->kind == SCALAR_BLOCK)
    return 1;
  if (support_of(state, block) == IN_BULK)
    return hs_rim_area(state_rim(state));
  double length = 0;
  for (int i = state_rim(state)->loop_start[region]; i < state_rim(state)->loop_start[region + 1]; i++)
    length += hs_rim_spacing(state_rim(state), i);
  return length;
}

GArray *amounts_list(const Coordinates *coordinates) {
  GArray *amounts = g_array_new(FALSE, FALSE, sizeof(Amount));
  for (const Block *block = coordinates->blocks; block < coordinates->blocks + coordinates->n_blocks; block++) {
    int n_regions = block->kind == SCALAR_BLOCK
                        ? 1
                        : support_n_regions(&coordinates->origin->mesh->view, support_of(coordinates->origin, block));
    for (int region = 0; !block->is_dependent && block->components == 1 && region < n_regions; region++)
      g_array_append_vals(
          amounts, &(Amount){.block = block, .region = region, .volume = volume_of(coordinates->origin, block, region)},
          1);
  }
  return amounts;
}

double *amounts_measure(const GArray *amounts, const HsState *state) {
  double *values = g_new0(double, amounts->len);
  for (guint k = 0; k < amounts->len; k++) {
    const Amount *amount = &g_array_index(amounts, Amount, k);
    const Block *block = amount->block;
    g_autofree double *masses = block->kind == FIELD_BLOCK ? state_masses(state, block->index) : NULL;
    values[k] = masses                     ? masses[amount->region]
                : block->kind == RIM_BLOCK ? hs_rim_loop_area(state_rim(state), amount->region)
                                           : state->scalars[block->index];
    values[k] /= block->size * amount->volume;
  }
  return values;
}

void amount_increase(const HsState *state, const Amount *amount, double by, double *u) {
  const Block *block = amount->block;
  double change = by * amount->volume / volume_of(state, block, amount->region) * block->size / block->unit;
  for (int i = 0; i < block->n; i++)
    if (block->kind == SCALAR_BLOCK ||
        support_region_of(&state->mesh->view, support_of(state, block), i) == amount->region)
      u[block->first + i] += change;
}

static double mass_at_start(const HsState *start, const HsRim *initial, int field) {
  const HsMesh *mesh = &start->mesh->view;
  Support support = state_field_support(start, field);
  double (*volume)(const HsRim *) = support == ON_RIM ? hs_rim_length : hs_rim_area;
  g_autofree double *masses = state_masses(start, field);
  double mass = 0;
  for (int region = 0; region < support_n_regions(mesh, support); region++)
    mass += masses[region];
  return mass * volume(initial) / volume(&mesh->rim);
}

/* An amount that cannot be matched loop by loop with the initial rim is assigned wholly to the outer loop. */
double *amounts_at_start(const Coordinates *coordinates, const GArray *amounts, const Model *model,
                         const HsRim *initial, const Mesh *mesh, GError **error) {
  const HsRim *rim = state_rim(coordinates->origin);
  g_autoptr(HsState) start = state_start(model, mesh_copy(mesh), error);
  double *values = start ? g_new0(double, amounts->len) : NULL;
  for (guint k = 0; values && k < amounts->len; k++) {
    const Amount *amount = &g_array_index(amounts, Amount, k);
    const Block *block = amount->block;
    if (block->kind == SCALAR_BLOCK)
      values[k] = start->scalars[block->index];
    else if (block->kind == RIM_BLOCK && initial->n_loops == rim->n_loops)
      values[k] = hs_rim_loop_area(initial, amount->region);
    else if (support_of(start, block) == IN_BULK || hs_rim_loop_area(rim, amount->region) > 0)
      values[k] = block->kind == RIM_BLOCK ? hs_rim_area(initial) : mass_at_start(start, initial, block->index);
    values[k] /= block->size * amount->volume;
  }
  return values;
}
