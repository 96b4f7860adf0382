#include "analysis/amounts.h"

#include "model/gap.h"
#include "rim/rim.h"
#include "state/state.h"

static Support support_of(const HsState *state, const Block *block) {
  return block->kind == FIELD_BLOCK ? state_field_support(state, block->index) : ON_RIM;
}

/* Whether an amount is changed through one of its block's coordinates. */
static gboolean has_coordinate(const HsState *state, const Amount *amount, int i) {
  const Block *block = amount->block;
  if (block->kind == RIM_BLOCK)
    return rim_volume_at(state_rim(state), amount->kind, i) == amount->region;
  Support support = support_of(state, block);
  return block->kind == SCALAR_BLOCK || (support_region_of(&state->mesh->view, support, i) == amount->region &&
                                         (support == IN_BULK || hs_rim_is_free(state_rim(state), i)));
}

static double extent_of(const HsState *state, const Amount *amount) {
  const HsRim *rim = state_rim(state);
  if (amount->block->kind == SCALAR_BLOCK)
    return 1;
  if (support_of(state, amount->block) == IN_BULK)
    return hs_rim_area(rim);
  g_autoptr(GapProfile) gap = amount->block->kind == RIM_BLOCK ? gap_profile_new(state->model, state->time) : NULL;
  g_autofree HsVec2 *gradient = g_new(HsVec2, rim->n_nodes);
  hs_rim_area_gradient(rim, gradient);
  double extent = 0;
  for (int i = 0; i < rim->n_nodes; i++)
    extent += has_coordinate(state, amount, i) ? hs_norm(gradient[i]) * (gap ? gap->at(gap, rim->x[i]) : 1) : 0;
  return amount->kind == OF_AIR ? -extent : extent;
}

/* An amount that no coordinate changes is left out. */
static void add_amounts(GArray *amounts, const HsState *origin, Amount amount, int n_regions) {
  for (amount.region = 0; amount.region < n_regions; amount.region++)
    if ((amount.extent = extent_of(origin, &amount)) != 0)
      g_array_append_val(amounts, amount);
}

/* The fluid beside a finger passes through the moving ends of its channel, so its volume is no amount. */
GArray *amounts_list(const Coordinates *coordinates) {
  const HsState *origin = coordinates->origin;
  const HsRim *rim = state_rim(origin);
  GArray *amounts = g_array_new(FALSE, FALSE, sizeof(Amount));
  if (!rim_chamber(rim)->channel.has_finger)
    add_amounts(amounts, origin, (Amount){.block = coordinates->blocks, .kind = OF_LOOPS}, rim->n_loops);
  add_amounts(amounts, origin, (Amount){.block = coordinates->blocks, .kind = OF_AIR}, rim->n_air);
  for (const Block *block = coordinates->blocks + 1; block < coordinates->blocks + coordinates->n_blocks; block++)
    if (!block->is_dependent && block->components == 1)
      add_amounts(amounts, origin, (Amount){.block = block},
                  block->kind == SCALAR_BLOCK ? 1 : support_n_regions(&origin->mesh->view, support_of(origin, block)));
  return amounts;
}

/* The volumes of a rim, each kind of which is measured when it is first asked for. */
typedef struct {
  const HsRim *rim;
  GapProfile *gap;
  double *of_kind[2];
} Volumes;

static void volumes_clear(Volumes *volumes) {
  g_clear_pointer(&volumes->gap, gap_profile_free);
  g_free(volumes->of_kind[OF_LOOPS]);
  g_free(volumes->of_kind[OF_AIR]);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Volumes, volumes_clear)

static double volume_for(Volumes *volumes, const Amount *amount) {
  if (!volumes->of_kind[amount->kind])
    volumes->of_kind[amount->kind] =
        (amount->kind == OF_AIR ? air_volumes : rim_loop_volumes)(volumes->rim, volumes->gap);
  return volumes->of_kind[amount->kind][amount->region];
}

double *amounts_measure(const GArray *amounts, const HsState *state, const Model *model) {
  double *values = g_new0(double, amounts->len + 1);
  g_auto(Volumes) volumes = {.rim = state_rim(state), .gap = gap_profile_new(model, state->time)};
  for (guint k = 0; k < amounts->len; k++) {
    const Amount *amount = &g_array_index(amounts, Amount, k);
    const Block *block = amount->block;
    g_autofree double *masses = block->kind == FIELD_BLOCK ? state_masses(state, block->index) : NULL;
    values[k] = masses                     ? masses[amount->region]
                : block->kind == RIM_BLOCK ? volume_for(&volumes, amount)
                                           : state->scalars[block->index];
    values[k] /= block->size * amount->extent;
  }
  return values;
}

void amount_increase(const HsState *state, const Amount *amount, double by, double *u) {
  const Block *block = amount->block;
  double change = by * amount->extent / extent_of(state, amount) * block->size / block->unit;
  for (int i = 0; i < block->n; i++)
    u[block->first + i] += has_coordinate(state, amount, i) ? change : 0;
}

static double mass_at_start(const HsState *start, const HsRim *initial, int field) {
  const HsMesh *mesh = &start->mesh->view;
  Support support = state_field_support(start, field);
  double (*extent)(const HsRim *) = support == ON_RIM ? hs_rim_length : hs_rim_area;
  g_autofree double *masses = state_masses(start, field);
  double mass = 0;
  for (int region = 0; region < support_n_regions(mesh, support); region++)
    mass += masses[region];
  return mass * extent(initial) / extent(&mesh->rim);
}

/* An amount of the fluid that cannot be matched loop by loop with the initial rim is assigned wholly to the outer loop.
 */
double *amounts_at_start(const Coordinates *coordinates, const GArray *amounts, const Model *model,
                         const HsRim *initial, const Mesh *mesh, GError **error) {
  const HsRim *rim = state_rim(coordinates->origin);
  g_autoptr(HsState) start = state_start(model, mesh_copy(mesh), error);
  g_auto(Volumes) volumes = {.rim = initial, .gap = gap_profile_new(model, coordinates->origin->time)};
  double *values = start ? g_new0(double, amounts->len + 1) : NULL;
  for (guint k = 0; values && k < amounts->len; k++) {
    const Amount *amount = &g_array_index(amounts, Amount, k);
    const Block *block = amount->block;
    if (block->kind == SCALAR_BLOCK)
      values[k] = start->scalars[block->index];
    else if (block->kind == RIM_BLOCK &&
             rim_count_volumes(initial, amount->kind) == rim_count_volumes(rim, amount->kind))
      values[k] = volume_for(&volumes, amount);
    else if (amount->kind == OF_LOOPS &&
             (support_of(start, block) == IN_BULK || hs_rim_loop_area(rim, amount->region) > 0))
      values[k] = block->kind == RIM_BLOCK ? rim_near_volume(initial, volumes.gap)
                                           : mass_at_start(start, initial, block->index);
    values[k] /= block->size * amount->extent;
  }
  return values;
}
