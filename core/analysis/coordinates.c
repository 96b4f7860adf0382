#include "analysis/coordinates.h"

#include "fem/locate.h"
#include "rim/areas.h"
#include "rim/contact.h"
#include "solver/vector.h"
#include "state/state.h"

/* The weight of a dependent block in a norm. */
static const double DEPENDENT_WEIGHT = 1e-3;

static void add_block(Coordinates *coordinates, Block block) {
  block.first = coordinates->n;
  block.size = block.size > 0 ? block.size : 1;
  block.unit = block.size * sqrt(block.n) / (block.is_dependent ? DEPENDENT_WEIGHT : 1);
  coordinates->blocks[coordinates->n_blocks++] = block;
  coordinates->n += block.n;
}

static void add_field(Coordinates *coordinates, int f, double peak) {
  const HsState *state = coordinates->origin;
  double speed = coordinates->radius / coordinates->time_scale;
  int components = hs_state_field_components(state, f);
  Block block = {.kind = FIELD_BLOCK,
                 .index = f,
                 .components = components,
                 .is_dependent = f < FIRST_DECLARED_FIELD,
                 .n = components * support_n_nodes(&state->mesh->view, state_field_support(state, f))};
  block.size = f == HS_FIELD_PRESSURE   ? speed * coordinates->radius / state->model->mobility
               : f == HS_FIELD_VELOCITY ? speed
                                        : peak;
  for (int i = 0; i < block.n; i++)
    block.size = fmax(block.size, fabs(state->fields[f][i]));
  add_block(coordinates, block);
}

/* The time scale is at most this many times R over the speed of a flow that ports drive. Such a flow changes a shape as
 * fast as tension does with that capillary time. */
static const double MOST_CROSSING_TIMES = 20;

static double time_scale_of(const HsState *state, double duration) {
  const Model *model = state->model;
  double radius = hs_rim_radius(state_rim(state));
  double capillary =
      model->surface_tension > 0 ? pow(radius, 3) / (model->mobility * model->surface_tension) : duration;
  return model->ports->len > 0 ? fmin(capillary, MOST_CROSSING_TIMES * radius / state_largest_speed(state)) : capillary;
}

/* A contact point moves along its wall, and so partly along the rim. The nodes beside it share that part, or the small
 * cells there would be sheared. */
static void share_slide(Coordinates *coordinates, int contact) {
  const HsRim *rim = state_rim(coordinates->origin);
  double slide = hs_cross(coordinates->normals[contact], coordinates->directions[contact]);
  g_autofree double *nearness = contact_nearness(rim, contact);
  for (int i = 0; i < rim->n_nodes; i++)
    if (i != contact)
      coordinates->directions[i] =
          hs_add_scaled(coordinates->directions[i], slide * nearness[i], hs_left(coordinates->normals[i]));
}

Coordinates *coordinates_new(const HsState *origin, const double *peaks, double duration) {
  const HsRim *rim = state_rim(origin);
  int n_scalars = (int)origin->model->scalars->len;
  Coordinates *coordinates = g_new(Coordinates, 1);
  *coordinates = (Coordinates){.origin = state_copy(origin),
                               .normals = g_new(HsVec2, rim->n_nodes),
                               .directions = g_new(HsVec2, rim->n_nodes),
                               .weights = g_new(double, rim->n_nodes),
                               .radius = hs_rim_radius(rim),
                               .blocks = g_new(Block, 2 + hs_state_n_fields(origin) + n_scalars)};
  coordinates->time_scale = time_scale_of(origin, duration);
  hs_rim_area_gradient(rim, coordinates->normals);
  rim_outward_moves(rim, coordinates->directions);
  for (int i = 0; i < rim->n_nodes; i++) {
    coordinates->weights[i] = hs_rim_is_free(rim, i) ? hs_norm(coordinates->normals[i]) : 0;
    coordinates->normals[i] = hs_rim_is_free(rim, i) ? hs_unit(coordinates->normals[i]) : hs_vec2(0, 0);
  }
  for (int i = 0; i < rim->n_nodes; i++)
    if (hs_rim_is_contact(rim, i))
      share_slide(coordinates, i);
  add_block(coordinates, (Block){.kind = RIM_BLOCK, .n = rim->n_nodes, .components = 1, .size = coordinates->radius});
  for (int f = 0; f < hs_state_n_fields(origin); f++)
    add_field(coordinates, f, peaks[f]);
  for (int s = 0; s < n_scalars; s++)
    add_block(
        coordinates,
        (Block){.kind = SCALAR_BLOCK, .index = s, .n = 1, .components = 1, .size = fmax(fabs(origin->scalars[s]), 1)});
  add_block(coordinates, (Block){.kind = DROP_VELOCITY_BLOCK,
                                 .n = 2 * (origin->mesh->view.n_drops + 1),
                                 .components = 2,
                                 .size = coordinates_field(coordinates, HS_FIELD_VELOCITY)->size,
                                 .is_dependent = TRUE});
  return coordinates;
}

void coordinates_free(Coordinates *coordinates) {
  state_free(coordinates->origin);
  g_free(coordinates->normals);
  g_free(coordinates->directions);
  g_free(coordinates->weights);
  g_free(coordinates->blocks);
  g_free(coordinates);
}

double *block_values(const Block *block, const HsState *state) {
  return block->kind == FIELD_BLOCK    ? state->fields[block->index]
         : block->kind == SCALAR_BLOCK ? state->scalars + block->index
                                       : (double *)state->drop_velocity;
}

double block_max_norm(const Block *block, const double *u) {
  double largest = 0;
  for (int i = 0; i < block->n; i++)
    largest = fmax(largest, fabs(u[block->first + i]));
  return largest * block->unit / block->size;
}

void coordinates_unscale(const Coordinates *coordinates, double *u) {
  for (const Block *block = coordinates->blocks; block < coordinates->blocks + coordinates->n_blocks; block++)
    vector_scale(block->n, u + block->first, block->unit);
}

void coordinates_scale(const Coordinates *coordinates, double *u) {
  for (const Block *block = coordinates->blocks; block < coordinates->blocks + coordinates->n_blocks; block++)
    vector_scale(block->n, u + block->first, 1 / block->unit);
}

void coordinates_transfer(const Coordinates *from, const double *changes, const Coordinates *to, double *carried) {
  const HsMesh *old = &from->origin->mesh->view, *fresh = &to->origin->mesh->view;
  g_autoptr(Locations) in_bulk = locations_new(old, IN_BULK, fresh->n_nodes, fresh->x, NULL),
                       on_rim = locations_new(old, ON_RIM, fresh->rim.n_nodes, fresh->x, NULL);
  for (int b = 0; b < to->n_blocks; b++) {
    const Block *block = &to->blocks[b];
    const double *values = changes + from->blocks[b].first;
    Support support = block->kind == FIELD_BLOCK ? state_field_support(to->origin, block->index) : ON_RIM;
    for (int k = 0; k < block->n; k++)
      if (block->kind > FIELD_BLOCK)
        carried[block->first + k] = values[k];
      else {
        const Locations *locations = support == ON_RIM ? on_rim : in_bulk;
        int node = k / block->components;
        carried[block->first + k] =
            locations->element[node] < 0 || (support == ON_RIM && !hs_rim_is_free(&fresh->rim, node))
                ? 0
                : locations_value(locations, node, values + k % block->components, block->components);
      }
  }
}

char *coordinates_name_largest(const Coordinates *coordinates, const double *u) {
  const Block *largest = coordinates->blocks;
  for (const Block *block = coordinates->blocks; block < coordinates->blocks + coordinates->n_blocks; block++)
    if (!block->is_dependent && block_max_norm(block, u) > block_max_norm(largest, u))
      largest = block;
  const Model *model = coordinates->origin->model;
  return largest->kind == RIM_BLOCK
             ? g_strdup("the rim")
             : g_strdup_printf(
                   "'%s'",
                   declaration_at(largest->kind == FIELD_BLOCK ? model->fields : model->scalars, largest->index)->name);
}
