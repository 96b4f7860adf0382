#include "analysis/chart.h"

#include "fem/locate.h"
#include "solver/matrix.h"

/* The weight of a result in a norm. */
static const double RESULT_WEIGHT = 1e-3;

static void add_block(Chart *chart, Block block) {
  block.first = chart->n;
  block.size = block.size > 0 ? block.size : 1;
  block.unit = block.size * sqrt(block.n) / (block.is_result ? RESULT_WEIGHT : 1);
  chart->blocks[chart->n_blocks++] = block;
  chart->n += block.n;
}

static void add_field(Chart *chart, int f, double peak) {
  const HsState *state = chart->origin;
  double speed = chart->radius / chart->time_scale;
  int components = hs_state_field_components(state, f);
  Block block = {.kind = FIELD_BLOCK,
                 .index = f,
                 .components = components,
                 .is_result = f < FIRST_DECLARED_FIELD,
                 .n = components * place_nodes(&state->mesh->view, state_field_place(state, f))};
  block.size = f == HS_FIELD_PRESSURE   ? speed * chart->radius / state->study->settings.physics.mobility
               : f == HS_FIELD_VELOCITY ? speed
                                        : peak;
  for (int i = 0; i < block.n; i++)
    block.size = fmax(block.size, fabs(state->fields[f][i]));
  add_block(chart, block);
}

Chart *chart_new(const HsState *origin, const double *peaks) {
  const HsRim *rim = state_rim(origin);
  const Settings *settings = &origin->study->settings;
  int n_scalars = (int)origin->study->scalars->len;
  Chart *chart = g_new(Chart, 1);
  *chart = (Chart){.origin = state_copy(origin),
                   .rails = g_new(HsVec2, rim->n_nodes),
                   .weights = g_new(double, rim->n_nodes),
                   .radius = hs_rim_radius(rim),
                   .blocks = g_new(Block, 2 + hs_state_n_fields(origin) + n_scalars)};
  chart->time_scale = settings->physics.surface_tension > 0
                          ? pow(chart->radius, 3) / (settings->physics.mobility * settings->physics.surface_tension)
                          : settings->time.end;
  hs_rim_area_gradient(rim, chart->rails);
  for (int i = 0; i < rim->n_nodes; i++) {
    chart->weights[i] = hs_norm(chart->rails[i]);
    chart->rails[i] = hs_unit(chart->rails[i]);
  }
  add_block(chart, (Block){.kind = RIM_BLOCK, .n = rim->n_nodes, .components = 1, .size = chart->radius});
  for (int f = 0; f < hs_state_n_fields(origin); f++)
    add_field(chart, f, peaks[f]);
  for (int s = 0; s < n_scalars; s++)
    add_block(
        chart,
        (Block){.kind = SCALAR_BLOCK, .index = s, .n = 1, .components = 1, .size = fmax(fabs(origin->scalars[s]), 1)});
  add_block(chart, (Block){.kind = DROP_VELOCITY_BLOCK,
                           .n = 2 * (origin->mesh->view.n_drops + 1),
                           .components = 2,
                           .size = chart_field(chart, HS_FIELD_VELOCITY)->size,
                           .is_result = TRUE});
  return chart;
}

void chart_free(Chart *chart) {
  state_free(chart->origin);
  g_free(chart->rails);
  g_free(chart->weights);
  g_free(chart->blocks);
  g_free(chart);
}

double *block_values(const Block *block, const HsState *state) {
  return block->kind == FIELD_BLOCK    ? state->fields[block->index]
         : block->kind == SCALAR_BLOCK ? state->scalars + block->index
                                       : (double *)state->drop_velocity;
}

double block_extent(const Block *block, const double *u) {
  double largest = 0;
  for (int i = 0; i < block->n; i++)
    largest = fmax(largest, fabs(u[block->first + i]));
  return largest * block->unit / block->size;
}

void chart_unscale(const Chart *chart, double *u) {
  for (const Block *block = chart->blocks; block < chart->blocks + chart->n_blocks; block++)
    vector_scale(block->n, u + block->first, block->unit);
}

void chart_scale(const Chart *chart, double *u) {
  for (const Block *block = chart->blocks; block < chart->blocks + chart->n_blocks; block++)
    vector_scale(block->n, u + block->first, 1 / block->unit);
}

void chart_carry(const Chart *from, const double *changes, const Chart *to, double *carried) {
  const HsMesh *old = &from->origin->mesh->view, *fresh = &to->origin->mesh->view;
  g_autofree HsLocation *in_bulk = g_new(HsLocation, fresh->n_nodes), *on_rim = g_new(HsLocation, fresh->rim.n_nodes);
  place_locate(old, IN_BULK, fresh->n_nodes, fresh->x, NULL, in_bulk);
  place_locate(old, ON_RIM, fresh->rim.n_nodes, fresh->x, NULL, on_rim);
  for (int b = 0; b < to->n_blocks; b++) {
    const Block *block = &to->blocks[b];
    const double *values = changes + from->blocks[b].first;
    Place place = block->kind == FIELD_BLOCK ? state_field_place(to->origin, block->index) : ON_RIM;
    for (int k = 0; k < block->n; k++)
      if (block->kind > FIELD_BLOCK)
        carried[block->first + k] = values[k];
      else {
        const HsLocation *location = (place == ON_RIM ? on_rim : in_bulk) + k / block->components;
        carried[block->first + k] =
            location->cell < 0
                ? 0
                : location_value(old, place, location, values + k % block->components, block->components);
      }
  }
}

char *chart_name_largest(const Chart *chart, const double *u) {
  const Block *largest = chart->blocks;
  for (const Block *block = chart->blocks; block < chart->blocks + chart->n_blocks; block++)
    if (!block->is_result && block_extent(block, u) > block_extent(largest, u))
      largest = block;
  const HsStudy *study = chart->origin->study;
  return largest->kind == RIM_BLOCK
             ? g_strdup("the rim")
             : g_strdup_printf(
                   "'%s'",
                   declared_at(largest->kind == FIELD_BLOCK ? study->fields : study->scalars, largest->index)->name);
}
