#include "results/checkpoint.h"

#include "base/bounds.h"
#include "base/log.h"
#include "mesh/walls.h"

#include <string.h>

#define HEADING "heleshaw checkpoint "
enum { FORMAT = 2, DIGEST_LENGTH = 64 };

/* A number of a structure, and its name in the file. A later format adds names and never changes one. */
typedef struct {
  const char *name;
  size_t offset;
  char type;         /* x for gint64, d for double */
  gboolean optional; /* format 1 lacks it */
} Number;

#define TYPE_OF(Struct, member) _Generic(((Struct *)0)->member, gint64 : 'x', double : 'd')
#define NUMBER(Struct, member)                                                                                         \
  { .name = #member, .type = TYPE_OF(Struct, member), .offset = offsetof(Struct, member) }
#define NEWER_NUMBER(Struct, member)                                                                                   \
  { .name = #member, .type = TYPE_OF(Struct, member), .offset = offsetof(Struct, member), .optional = TRUE }

static const Number LEDGER_NUMBERS[] = {
    NUMBER(Ledger, steps),
    NUMBER(Ledger, rejected_steps),
    NUMBER(Ledger, unconverged_steps),
    NUMBER(Ledger, remeshes),
    NUMBER(Ledger, newton_iterations),
    NUMBER(Ledger, solver.analyses),
    NUMBER(Ledger, solver.factorizations),
    NUMBER(Ledger, solver.solves),
    NUMBER(Ledger, wall_seconds),
    NUMBER(Ledger, last_step),
    NUMBER(Ledger, last_iterations),
    NUMBER(Ledger, travelled),
    NUMBER(Ledger, initial_area),
    NUMBER(Ledger, initial_spacing),
    NUMBER(Ledger, least_sharpest_turn),
    NEWER_NUMBER(Ledger, substeps),
    NEWER_NUMBER(Ledger, surveyed_neck),
    NEWER_NUMBER(Ledger, shortfall),
    NEWER_NUMBER(Ledger, neck.start),
    NEWER_NUMBER(Ledger, neck.width),
    NEWER_NUMBER(Ledger, neck.time),
    NEWER_NUMBER(Ledger, neck.halving_time),
    NEWER_NUMBER(Ledger, neck.speed_up),
    NEWER_NUMBER(Ledger, neck.quickenings),
    NEWER_NUMBER(Ledger, surveyed_substeps),
    NEWER_NUMBER(Ledger, surveyed_time),
    NEWER_NUMBER(Ledger, unresolved_growth),
    NEWER_NUMBER(Ledger, remeshed_shortfall),
    NEWER_NUMBER(Ledger, changes.counts[0]),
    NEWER_NUMBER(Ledger, changes.counts[1]),
    NEWER_NUMBER(Ledger, changes.counts[2]),
    NEWER_NUMBER(Ledger, changes.counts[3]),
    NEWER_NUMBER(Ledger, changes.counts[4]),
    NEWER_NUMBER(Ledger, changes.counts[5]),
    NEWER_NUMBER(Ledger, changes.crumbs),
    NEWER_NUMBER(Ledger, changes.drops_born),
    NEWER_NUMBER(Ledger, changes.time),
    NEWER_NUMBER(Ledger, changes.vanished_area),
    NEWER_NUMBER(Ledger, branch.n_points),
    NEWER_NUMBER(Ledger, branch.first_frame),
    NEWER_NUMBER(Ledger, branch.has_switched),
    NEWER_NUMBER(Ledger, branch.is_complete),
    NEWER_NUMBER(Ledger, branch.unstable),
    NEWER_NUMBER(Ledger, branch.value),
    NEWER_NUMBER(Ledger, branch.arc_step),
    NEWER_NUMBER(Ledger, branch.time_step),
    {0},
};

static const Number CONTROLLER_NUMBERS[] = {
    NUMBER(Controller, next_step),
    NUMBER(Controller, next_frame),
    NUMBER(Controller, tick),
    NUMBER(Controller, streak),
    NUMBER(Controller, splits),
    NEWER_NUMBER(Controller, next_order),
    NEWER_NUMBER(Controller, mesh_step),
    NEWER_NUMBER(Controller, failed_step),
    {0},
};

#define LENGTH(title, JOURNAL, is_newer)                                                                               \
  { .name = (title), .type = 'x', .offset = offsetof(Written, bytes[JOURNAL]), .optional = (is_newer) }

static const Number WRITTEN_NUMBERS[] = {
    NUMBER(Written, n_frames),
    NUMBER(Written, last_frame_step),
    LENGTH("series_bytes", SERIES_JOURNAL, FALSE),
    LENGTH("rims_bytes", RIMS_JOURNAL, FALSE),
    LENGTH("index_bytes", INDEX_JOURNAL, FALSE),
    LENGTH("drops_bytes", DROPS_JOURNAL, TRUE),
    LENGTH("events_bytes", EVENTS_JOURNAL, TRUE),
    LENGTH("branch_bytes", BRANCH_JOURNAL, TRUE),
    LENGTH("eigenvalues_bytes", EIGENVALUES_JOURNAL, TRUE),
    {0},
};

static void put_numbers(GVariantDict *dict, const Number *table, gconstpointer values) {
  for (const Number *number = table; number->name; number++)
    g_variant_dict_insert_value(dict, number->name,
                                number->type == 'd'
                                    ? g_variant_new_double(G_STRUCT_MEMBER(double, values, number->offset))
                                    : g_variant_new_int64(G_STRUCT_MEMBER(gint64, values, number->offset)));
}

static void put_doubles(GVariantDict *dict, const char *name, const void *values, gsize n) {
  g_variant_dict_insert_value(dict, name, g_variant_new_fixed_array(G_VARIANT_TYPE_DOUBLE, values, n, sizeof(double)));
}

static void put_array(GVariantDict *dict, const char *name, GArray *array) {
  put_doubles(dict, name, array->data, array->len * (g_array_get_element_size(array) / sizeof(double)));
}

static void put_ints(GVariantDict *dict, const char *name, const int *values, gsize n) {
  g_variant_dict_insert_value(dict, name, g_variant_new_fixed_array(G_VARIANT_TYPE_INT32, values, n, sizeof(int)));
}

static void put_texts(GVariantDict *dict, const char *name, const GPtrArray *texts) {
  g_variant_dict_insert_value(dict, name,
                              g_variant_new_bytestring_array((const char *const *)texts->pdata, texts->len));
}

static void put_state(GVariantDict *dict, const HsState *state, const Mesh *fresh) {
  const HsMesh *mesh = &state->mesh->view;
  g_autofree int *triangles = g_new(int, 3 * (gsize)mesh->n_cells);
  for (int c = 0; c < mesh->n_cells; c++)
    memcpy(triangles + 3 * (gsize)c, hs_mesh_cell(mesh, c), sizeof(int[3]));
  g_variant_dict_insert(dict, "time", "d", state->time);
  g_variant_dict_insert(dict, "area_error", "d", state->area_error);
  put_ints(dict, "loop_start", mesh->rim.loop_start, mesh->rim.n_loops + 1);
  if (mesh->rim.walls) {
    put_ints(dict, "wall_pieces", mesh->rim.walls->piece, mesh->rim.n_nodes);
    put_doubles(dict, "wall_parameters", mesh->rim.walls->along, mesh->rim.n_nodes);
    put_doubles(dict, "air_constants", mesh->rim.walls->air_constant, mesh->rim.n_air);
  }
  put_ints(dict, "triangles", triangles, 3 * (gsize)mesh->n_cells);
  put_doubles(dict, "fresh_positions", fresh->x, 2 * (gsize)fresh->topology->first_midpoint);
  put_doubles(dict, "positions", mesh->x, 2 * (gsize)mesh->n_nodes);
  put_doubles(dict, "drop_velocity", state->drop_velocity, 2 * (gsize)(mesh->n_drops + 1));
  put_ints(dict, "drop_numbers", state->drop_numbers, mesh->n_drops);
  put_doubles(dict, "scalars", state->scalars, state->study->scalars->len);
  for (int f = 0; f < hs_state_n_fields(state); f++) {
    g_autofree char *name = g_strconcat("field.", hs_state_field_name(state, f), NULL);
    put_doubles(dict, name, state->fields[f], state_field_length(state, f));
  }
}

static GVariant *little_endian(GVariant *entries) {
  return G_BYTE_ORDER == G_LITTLE_ENDIAN ? g_variant_ref(entries) : g_variant_byteswap(entries);
}

GBytes *checkpoint_encode(const Snapshot *snapshot, const Written *written, const char *study_yaml,
                          const Provenance *provenance) {
  const Ledger *ledger = snapshot->ledger;
  g_auto(GVariantDict) dict = G_VARIANT_DICT_INIT(NULL);
  g_variant_dict_insert(&dict, "study", "s", study_yaml);
  g_variant_dict_insert(&dict, "derived", "^as", provenance->derived);
  if (provenance->given)
    g_variant_dict_insert(&dict, "given", "^as", provenance->given);
  put_texts(&dict, "warning_topics", snapshot->log->topics);
  put_texts(&dict, "warnings", snapshot->log->messages);
  put_numbers(&dict, LEDGER_NUMBERS, ledger);
  put_numbers(&dict, CONTROLLER_NUMBERS, &ledger->controller);
  put_numbers(&dict, WRITTEN_NUMBERS, written);
  put_doubles(&dict, "phase_seconds", ledger->phase_seconds, N_PHASES);
  put_array(&dict, "initial_loop_areas", ledger->initial_loop_areas);
  put_array(&dict, "field_peaks", ledger->field_peaks);
  put_array(&dict, "rates", ledger->controller.rates);
  put_array(&dict, "field_errors", ledger->field_errors);
  put_array(&dict, "vanished", ledger->changes.vanished);
  put_array(&dict, "fits", ledger->fits);
  put_array(&dict, "branch.direction", ledger->branch.direction);
  put_array(&dict, "branch.growths", ledger->branch.growths);
  put_array(&dict, "branch.first_eigenvalues", ledger->branch.first_eigenvalues);
  put_array(&dict, "branch.specials", ledger->branch.specials);
  put_state(&dict, snapshot->state, snapshot->fresh);

  g_autoptr(GVariant) native = g_variant_ref_sink(g_variant_dict_end(&dict));
  g_autoptr(GVariant) entries = little_endian(native);
  g_autofree char *digest =
      g_compute_checksum_for_data(G_CHECKSUM_SHA256, g_variant_get_data(entries), g_variant_get_size(entries));
  GString *file = g_string_new(NULL);
  g_string_printf(file, HEADING "%d\n%s\n", FORMAT, digest);
  return g_string_free_to_bytes(
      g_string_append_len(file, g_variant_get_data(entries), (gssize)g_variant_get_size(entries)));
}

static gboolean damaged(const char *how, GError **error) {
  return hs_fail(error, HS_ERROR_INPUT,
                 "the checkpoint is damaged (%s); the results beside it are untouched, and --force starts over", how);
}

GVariant *checkpoint_decode(const char *bytes, gsize length, GError **error) {
  const char *line_end = memchr(bytes, '\n', MIN(length, 32));
  if (!line_end || strncmp(bytes, HEADING, strlen(HEADING)) != 0 ||
      (gsize)(line_end - bytes) + DIGEST_LENGTH + 2 > length) {
    damaged("it has no heading", error);
    return NULL;
  }
  gint64 format = g_ascii_strtoll(bytes + strlen(HEADING), NULL, 10);
  if (format > FORMAT) {
    hs_fail(error, HS_ERROR_INPUT,
            "the checkpoint has format %" G_GINT64_FORMAT
            ", and this version reads up to format %d; use a newer heleshaw",
            format, FORMAT);
    return NULL;
  }
  const char *payload = line_end + DIGEST_LENGTH + 2;
  g_autoptr(GBytes) data = g_bytes_new(payload, length - (payload - bytes));
  g_autofree char *digest = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, data);
  if (format < 1 || payload[-1] != '\n' || memcmp(digest, line_end + 1, DIGEST_LENGTH) != 0) {
    damaged("its checksum is wrong", error);
    return NULL;
  }
  g_autoptr(GVariant) entries = g_variant_ref_sink(g_variant_new_from_bytes(G_VARIANT_TYPE_VARDICT, data, FALSE));
  return little_endian(entries);
}

/* An array's elements, which live as long as `entries`; NULL if it is absent or empty. */
static const void *view_array(GVariant *entries, const char *name, const char *type, gsize element_size, gsize *n) {
  g_autoptr(GVariant) array = g_variant_lookup_value(entries, name, G_VARIANT_TYPE(type));
  *n = 0;
  return array ? g_variant_get_fixed_array(array, n, element_size) : NULL;
}

static gboolean get_doubles(GVariant *entries, const char *name, void *values, gsize expected) {
  gsize n = 0;
  const double *stored = view_array(entries, name, "ad", sizeof(double), &n);
  for (gsize i = 0; i < n && n == expected; i++)
    ((double *)values)[i] = stored[i];
  return n == expected;
}

static gboolean get_array(GVariant *entries, const char *name, GArray *array, int length) {
  g_array_set_size(array, length);
  return get_doubles(entries, name, array->data, array->len * (g_array_get_element_size(array) / sizeof(double)));
}

static gboolean get_walls(GVariant *entries, const Chamber *chamber, HsRim *rim) {
  gsize n = 0;
  const int *pieces = view_array(entries, "wall_pieces", "ai", sizeof(int), &n);
  g_autofree double *along = g_new(double, rim->n_nodes);
  gboolean whole = n == (gsize)rim->n_nodes && get_doubles(entries, "wall_parameters", along, n);
  for (gsize i = 0; whole && i < n; i++)
    whole = pieces[i] >= -1 && pieces[i] < (int)chamber->pieces->len && pieces[i] == pieces[i - i % rim->order] &&
            isfinite(along[i]);
  if (whole)
    rim_set_walls(rim, chamber, g_memdup2(pieces, n * sizeof(int)), g_steal_pointer(&along));
  return whole && get_doubles(entries, "air_constants", rim->walls->air_constant, rim->n_air);
}

static Mesh *get_fresh_mesh(GVariant *entries, const HsStudy *study) {
  int order = study->settings.mesh.order;
  gsize n_starts = 0, n_corners = 0, n_coordinates = 0;
  const int *starts = view_array(entries, "loop_start", "ai", sizeof(int), &n_starts);
  const int *corners = view_array(entries, "triangles", "ai", sizeof(int), &n_corners);
  const double *coordinates = view_array(entries, "fresh_positions", "ad", sizeof(double), &n_coordinates);
  if (n_starts < 2 || n_starts > MAX_LOOPS + 1 || starts[0] != 0 || n_corners < 3)
    return NULL;
  g_autofree int *counts = g_new(int, n_starts);
  for (gsize l = 0; l + 1 < n_starts; l++) {
    if (starts[l + 1] < starts[l] + 3 * order || (gsize)starts[l + 1] > n_coordinates / 2 || starts[l + 1] % order)
      return NULL;
    counts[l] = starts[l + 1] - starts[l];
  }
  g_autoptr(HsRim) rim = rim_new(order, (int)n_starts - 1, counts);
  memcpy(rim_positions(rim), coordinates, rim->n_nodes * sizeof(HsVec2));
  if (study->chamber && !get_walls(entries, study->chamber, rim))
    return NULL;
  g_autoptr(Triangulation) triangulation = triangulation_new(rim);
  g_array_append_vals(g_array_set_size(triangulation->points, 0), coordinates, n_coordinates / 2);
  g_array_append_vals(triangulation->triangles, corners, n_corners / 3);
  return mesh_new(rim, triangulation, NULL);
}

static gboolean get_state(GVariant *entries, HsState *state) {
  const HsMesh *mesh = &state->mesh->view;
  gboolean whole = g_variant_lookup(entries, "time", "d", &state->time) &&
                   g_variant_lookup(entries, "area_error", "d", &state->area_error) &&
                   get_doubles(entries, "positions", state->mesh->x, 2 * (gsize)mesh->n_nodes) &&
                   get_doubles(entries, "drop_velocity", state->drop_velocity, 2 * (gsize)(mesh->n_drops + 1)) &&
                   get_doubles(entries, "scalars", state->scalars, state->study->scalars->len);
  for (int f = 0; whole && f < hs_state_n_fields(state); f++) {
    g_autofree char *name = g_strconcat("field.", hs_state_field_name(state, f), NULL);
    whole = get_doubles(entries, name, state->fields[f], state_field_length(state, f));
  }
  /* Format 1 has no numbers, and its drops are numbered in order. */
  gsize n_numbers = 0;
  const int *numbers = view_array(entries, "drop_numbers", "ai", sizeof(int), &n_numbers);
  for (gsize d = 0; d < n_numbers && n_numbers == (gsize)mesh->n_drops; d++)
    state->drop_numbers[d] = numbers[d];
  state->quality = hs_mesh_quality(mesh, NULL);
  return whole && state->time >= 0 && state->quality > 0;
}

static gboolean get_numbers(GVariant *entries, const Number *table, gpointer values) {
  for (const Number *number = table; number->name; number++)
    if (!g_variant_lookup(entries, number->name, number->type == 'd' ? "d" : "x",
                          G_STRUCT_MEMBER_P(values, number->offset)) &&
        !number->optional)
      return FALSE;
  return TRUE;
}

static void get_warnings(GVariant *entries, HsLog *log) {
  g_auto(GStrv) topics = NULL;
  g_auto(GStrv) warnings = NULL;
  if (g_variant_lookup(entries, "warning_topics", "^aay", &topics) &&
      g_variant_lookup(entries, "warnings", "^aay", &warnings))
    for (int i = 0; topics[i] && warnings[i]; i++)
      hs_warn(log, topics[i], "%s", warnings[i]);
}

/* An array of any length, which is empty if the checkpoint lacks it. */
static void get_list(GVariant *entries, const char *name, GArray *array) {
  gsize n = 0, per_item = g_array_get_element_size(array) / sizeof(double);
  const double *values = view_array(entries, name, "ad", sizeof(double), &n);
  g_array_append_vals(g_array_set_size(array, 0), values, n / per_item);
}

static gboolean get_ledger(GVariant *entries, const HsState *state, Ledger *ledger) {
  /* Format 1 lacks these. */
  get_array(entries, "vanished", ledger->changes.vanished, hs_state_n_fields(state));
  ledger->changes.drops_born = state->mesh->view.n_drops;
  get_array(entries, "field_errors", ledger->field_errors, hs_state_n_fields(state));
  get_array(entries, "rates", ledger->controller.rates, hs_state_n_fields(state));
  ledger->surveyed_time = state->time;
  get_list(entries, "branch.direction", ledger->branch.direction);
  get_list(entries, "branch.growths", ledger->branch.growths);
  get_list(entries, "branch.first_eigenvalues", ledger->branch.first_eigenvalues);
  get_list(entries, "branch.specials", ledger->branch.specials);
  return get_numbers(entries, LEDGER_NUMBERS, ledger) &&
         get_numbers(entries, CONTROLLER_NUMBERS, &ledger->controller) && ledger->controller.next_step > 0 &&
         get_doubles(entries, "phase_seconds", ledger->phase_seconds, N_PHASES) &&
         get_array(entries, "initial_loop_areas", ledger->initial_loop_areas, state_rim(state)->n_loops) &&
         get_array(entries, "field_peaks", ledger->field_peaks, hs_state_n_fields(state)) &&
         get_array(entries, "fits", ledger->fits, MAX(state->study->settings.output.modes - 1, 0));
}

HsStudy *checkpoint_study(GVariant *entries, const char *path, const HsStudy *study, Provenance *provenance,
                          GError **error) {
  const char *yaml = NULL;
  g_variant_lookup(entries, "given", "^as", &provenance->given);
  if (g_variant_lookup(entries, "study", "&s", &yaml) &&
      g_variant_lookup(entries, "derived", "^as", &provenance->derived))
    return study_continue(study, path, yaml, provenance, error);
  damaged("it has no study", error);
  return NULL;
}

gboolean checkpoint_restore(GVariant *entries, const HsStudy *study, Snapshot *snapshot, Written *written,
                            GError **error) {
  if (!(snapshot->fresh = get_fresh_mesh(entries, study)))
    return damaged("its mesh is not whole", error);
  snapshot->state = state_new(study, mesh_copy(snapshot->fresh));
  get_warnings(entries, snapshot->log);
  return (get_state(entries, snapshot->state) && get_ledger(entries, snapshot->state, snapshot->ledger) &&
          get_numbers(entries, WRITTEN_NUMBERS, written)) ||
         damaged("it lacks part of the state", error);
}
