#include "results/tables.h"

#include "chamber/channel.h"
#include "rim/rim.h"
#include "state/drops.h"
#include "state/state.h"

/* Each cell is followed by a comma, and end_line() replaces the last. */
static void add_number(GString *text, double value) {
  char digits[G_ASCII_DTOSTR_BUF_SIZE];
  g_string_append_c(g_string_append(text, isfinite(value) ? g_ascii_dtostr(digits, sizeof digits, value) : ""), ',');
}

static void add_point(GString *text, HsVec2 x) {
  add_number(text, x.x);
  add_number(text, x.y);
}

static GString *end_line(GString *text) {
  text->str[text->len - 1] = '\n';
  return text;
}

char *table_row(int n_columns, const double *row) {
  GString *text = g_string_new(NULL);
  for (int i = 0; i < n_columns; i++)
    add_number(text, row[i]);
  return g_string_free(end_line(text), FALSE);
}

static char *rim_header(const Model *model, const char *prefix, gboolean with_kind) {
  GString *text = g_string_append(g_string_new(prefix), "loop,x,y,");
  for (int f = FIRST_DECLARED_FIELD; f < (int)model->fields->len; f++)
    if (declaration_at(model->fields, f)->support == ON_RIM)
      g_string_append_printf(text, "%s,", declaration_at(model->fields, f)->name);
  g_string_append(text, with_kind ? "kind," : "");
  return g_string_free(end_line(text), FALSE);
}

static char *rim_rows(const HsState *state, const char *prefix, gboolean with_kind) {
  const HsRim *rim = state_rim(state);
  GString *text = g_string_new(NULL);
  for (int i = 0; i < rim->n_nodes; i++) {
    if (rim_is_far(rim, i))
      continue;
    g_string_append_printf(text, "%s%d,", prefix, rim->loop[i]);
    add_point(text, rim->x[i]);
    for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++)
      if (hs_state_field_is_on_rim(state, f))
        add_number(text, state->fields[f][i]);
    if (with_kind)
      g_string_append(text, hs_rim_is_free(rim, i) ? "free," : rim_is_at_port(rim, i) ? "port," : "wall,");
    end_line(text);
  }
  return g_string_free(text, FALSE);
}

char *table_rim_header(const Model *model, const char *prefix) { return rim_header(model, prefix, FALSE); }
char *table_rim(const HsState *state, const char *prefix) { return rim_rows(state, prefix, FALSE); }

char *table_interface(const HsState *state) {
  gboolean with_kind = rim_is_in_chamber(state_rim(state));
  g_autofree char *header = rim_header(state->model, "", with_kind), *rows = rim_rows(state, "", with_kind);
  return g_strconcat(header, rows, NULL);
}

char *table_walls(const HsRim *rim) {
  const Chamber *chamber = rim_chamber(rim);
  Channel covered = chamber->channel;
  covered.rear += fmin(covered.travel, 0);
  covered.front += fmax(covered.travel, 0);
  covered.travel = covered.tail = 0;
  g_autoptr(Chamber) whole = chamber_follows(chamber) ? channel_chamber(&covered) : NULL;
  g_autoptr(GPtrArray) outlines = chamber_outlines(whole ? whole : chamber, INFINITY);
  if (outlines->len == 0)
    return NULL;
  GString *text = g_string_new("loop,x,y\n");
  for (guint w = 0; w < outlines->len; w++)
    for (guint k = 0; k < ((const GArray *)outlines->pdata[w])->len; k++) {
      g_string_append_printf(text, "%u,", w);
      add_point(text, g_array_index((const GArray *)outlines->pdata[w], HsVec2, k));
      end_line(text);
    }
  return g_string_free(text, FALSE);
}

static char *header_with_amounts(const Model *model, const char *columns) {
  GString *text = g_string_new(columns);
  for (int f = FIRST_DECLARED_FIELD; f < (int)model->fields->len; f++)
    if (declaration_at(model->fields, f)->has_mass)
      g_string_append_printf(text, "mass_%s,", declaration_at(model->fields, f)->name);
  g_string_append(text, model->reports_volume ? VOLUME_COLUMN "," : "");
  return g_string_free(end_line(text), FALSE);
}

/* For each column that header_with_amounts() adds, an array by drop. */
static GPtrArray *measure_amounts(const HsState *state) {
  GPtrArray *amounts = g_ptr_array_new_with_free_func(g_free);
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(state); f++)
    if (declaration_at(state->model->fields, f)->has_mass)
      g_ptr_array_add(amounts, measure_drop_masses(state, f));
  if (state->model->reports_volume)
    g_ptr_array_add(amounts, measure_drop_volumes(state));
  return amounts;
}

static void add_amounts(GString *text, const GPtrArray *amounts, int drop) {
  for (guint k = 0; k < amounts->len; k++)
    add_number(text, ((const double *)amounts->pdata[k])[drop]);
}

char *table_drops_header(const Model *model) {
  return header_with_amounts(model, "frame,time,drop,area,perimeter,centroid_x,centroid_y,velocity_x,velocity_y,");
}

char *table_drops(const HsState *state, const char *prefix) {
  const HsMesh *mesh = &state->mesh->view;
  g_autofree DropShape *shapes = measure_drops(mesh);
  g_autoptr(GPtrArray) amounts = measure_amounts(state);
  GString *text = g_string_new(NULL);
  for (int d = 0; d < mesh->n_drops; d++) {
    g_string_append_printf(text, "%s%d,", prefix, state->drop_numbers[d]);
    add_number(text, shapes[d].area);
    add_number(text, shapes[d].perimeter);
    add_point(text, shapes[d].centroid);
    add_point(text, state->drop_velocity[d]);
    add_amounts(text, amounts, d);
    end_line(text);
  }
  return g_string_free(text, FALSE);
}

char *table_change(const Change *change) {
  GString *text = g_string_new(NULL);
  add_number(text, change->time);
  g_string_append_printf(text, "%s,", change_name(change->kind));
  add_point(text, change->place);
  g_string_append_printf(text, "%s,%s\n", change->before, change->after);
  return g_string_free(text, FALSE);
}

char *table_branch_header(const Model *model) {
  return header_with_amounts(model, "point,value,speed,area,perimeter,unstable,kind,frequency,frame,");
}

char *table_point(const BranchPoint *point, gint64 frame) {
  const HsState *state = point->state;
  GString *text = g_string_new(NULL);
  add_number(text, point->number);
  add_number(text, point->value);
  add_number(text, hs_norm(state->drop_velocity[0]));
  add_number(text, hs_rim_area(state_rim(state)));
  add_number(text, hs_rim_length(state_rim(state)));
  g_string_append_printf(text, "%d,%s,", point->unstable, point_kind_name(point->kind));
  add_number(text, point->frequency);
  add_number(text, (double)frame);
  g_autoptr(GPtrArray) amounts = measure_amounts(state);
  add_amounts(text, amounts, 0);
  return g_string_free(end_line(text), FALSE);
}

char *table_eigenvalues(const BranchPoint *point) {
  GString *text = g_string_new(NULL);
  for (int k = 0; k < point->n_eigenvalues; k++) {
    add_number(text, point->number);
    add_point(text, point->eigenvalues[k]);
    end_line(text);
  }
  return g_string_free(text, FALSE);
}
