#include "analysis/amounts.h"

static Place place_of(const HsState *state, const Block *block) {
  return block->kind == FIELD_BLOCK ? state_field_place(state, block->index) : ON_RIM;
}

static double volume_of(const HsState *state, const Block *block, int piece) {
  if (block->kind == SCALAR_BLOCK)
    return 1;
  if (place_of(state, block) == IN_BULK)
    return hs_rim_area(state_rim(state));
  double length = 0;
  for (int i = state_rim(state)->loop_start[piece]; i < state_rim(state)->loop_start[piece + 1]; i++)
    length += hs_rim_spacing(state_rim(state), i);
  return length;
}

GArray *amounts_list(const Chart *chart) {
  GArray *amounts = g_array_new(FALSE, FALSE, sizeof(Amount));
  for (const Block *block = chart->blocks; block < chart->blocks + chart->n_blocks; block++) {
    int n_pieces =
        block->kind == SCALAR_BLOCK ? 1 : place_pieces(&chart->origin->mesh->view, place_of(chart->origin, block));
    for (int piece = 0; !block->is_result && block->components == 1 && piece < n_pieces; piece++)
      g_array_append_vals(
          amounts, &(Amount){.block = block, .piece = piece, .volume = volume_of(chart->origin, block, piece)}, 1);
  }
  return amounts;
}

double *amounts_measure(const GArray *amounts, const HsState *state) {
  double *values = g_new0(double, amounts->len);
  for (guint k = 0; k < amounts->len; k++) {
    const Amount *amount = &g_array_index(amounts, Amount, k);
    const Block *block = amount->block;
    g_autofree double *masses = block->kind == FIELD_BLOCK ? state_masses(state, block->index) : NULL;
    values[k] = masses                     ? masses[amount->piece]
                : block->kind == RIM_BLOCK ? hs_rim_loop_area(state_rim(state), amount->piece)
                                           : state->scalars[block->index];
    values[k] /= block->size * amount->volume;
  }
  return values;
}

void amount_raise(const HsState *state, const Amount *amount, double by, double *u) {
  const Block *block = amount->block;
  double change = by * amount->volume / volume_of(state, block, amount->piece) * block->size / block->unit;
  for (int i = 0; i < block->n; i++)
    if (block->kind == SCALAR_BLOCK || place_piece_of(&state->mesh->view, place_of(state, block), i) == amount->piece)
      u[block->first + i] += change;
}

static double mass_at_start(const HsState *start, int field) {
  const HsMesh *mesh = &start->mesh->view;
  Place place = state_field_place(start, field);
  double (*volume)(const HsRim *) = place == ON_RIM ? hs_rim_length : hs_rim_area;
  g_autofree double *masses = state_masses(start, field);
  double mass = 0;
  for (int piece = 0; piece < place_pieces(mesh, place); piece++)
    mass += masses[piece];
  return mass * volume(start->study->rim) / volume(&mesh->rim);
}

/* What cannot be matched loop by loop goes to the outer one. */
double *amounts_at_start(const Chart *chart, const GArray *amounts, const HsStudy *study, const Mesh *mesh,
                         GError **error) {
  const HsRim *rim = state_rim(chart->origin);
  g_autoptr(HsState) start = state_start(study, mesh_copy(mesh), error);
  double *values = start ? g_new0(double, amounts->len) : NULL;
  for (guint k = 0; values && k < amounts->len; k++) {
    const Amount *amount = &g_array_index(amounts, Amount, k);
    const Block *block = amount->block;
    if (block->kind == SCALAR_BLOCK)
      values[k] = start->scalars[block->index];
    else if (block->kind == RIM_BLOCK && study->rim->n_loops == rim->n_loops)
      values[k] = hs_rim_loop_area(study->rim, amount->piece);
    else if (place_of(start, block) == IN_BULK || hs_rim_loop_area(rim, amount->piece) > 0)
      values[k] = block->kind == RIM_BLOCK ? hs_rim_area(study->rim) : mass_at_start(start, block->index);
    values[k] /= block->size * amount->volume;
  }
  return values;
}
