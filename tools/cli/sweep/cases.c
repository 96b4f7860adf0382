#include "sweep/cases.h"

#include "sweep/plan.h"

void sweep_free(Sweep *sweep) {
  for (int i = 0; i < sweep->n_cases; i++) {
    g_clear_pointer(&sweep->cases[i].summary, json_object_unref);
    g_clear_pointer(&sweep->cases[i].verdict, json_object_unref);
    g_clear_pointer(&sweep->cases[i].rim, g_ptr_array_unref);
    g_free(sweep->cases[i].reason);
  }
  g_clear_pointer(&sweep->reference, g_ptr_array_unref);
  json_object_unref(sweep->plan);
  g_free(sweep->roles);
  g_free(sweep->lengths);
  g_free(sweep->strides);
  g_free(sweep->cases);
  g_free(sweep);
}

static Case read_case(const char *directory, JsonObject *plan, int index) {
  g_autofree char *folder = case_folder(directory, index), *rim = g_build_filename(folder, "interface.csv", NULL);
  g_autofree char *crash = g_build_filename(folder, CRASH_FILE, NULL);
  Case c = {.planned = object_at(plan, "cases", index),
            .summary = case_summary(plan, directory, index),
            .verdict = read_json(folder, VERDICT_FILE),
            .finest = -1,
            .error = NAN,
            .order_time = NAN,
            .order_space = NAN};
  if (c.summary) {
    c.status = text_in(c.summary, "status");
    c.reason =
        g_strdup(g_str_equal(c.status, "completed") ? text_at(c.summary, "warnings", 0) : text_in(c.summary, "reason"));
    c.rim = hs_points_read_rim(rim, NULL);
  } else if ((c.reason = hs_text_read(crash, 1 << 20, NULL)))
    c.status = "failed";
  else {
    c.status = hs_folder_has_results(folder) ? "unfinished" : "missing";
    c.reason = g_strdup(hs_folder_has_results(folder) ? "it is running, was killed, or ran to an earlier time.end"
                                                      : "it has not been run");
  }
  return c;
}

static gboolean find_strides(Sweep *sweep) {
  double stride = 1;
  for (int k = sweep->n_keys - 1; k >= 0; k--) {
    sweep->strides[k] = (int)stride;
    double length = number_in(object_at(sweep->plan, "axes", k), "length");
    if (!(length >= 1 && length * stride <= sweep->n_cases))
      return FALSE;
    sweep->lengths[k] = (int)length;
    stride *= sweep->lengths[k];
  }
  return stride == sweep->n_cases;
}

static gboolean varies_along(const Sweep *sweep, int key, const char *name) {
  for (int i = 0; i < sweep->n_cases; i++)
    if (key_position(sweep, key, i) > 0 && fabs(number_in(sweep->cases[i].planned, name) -
                                                number_in(sweep->cases[i - sweep->strides[key]].planned, name)) > 0)
      return TRUE;
  return FALSE;
}

static KeyRole role_of(const Sweep *sweep, int key) {
  if (varies_along(sweep, key, "end") ||
      !g_regex_match_simple(
          "^(accuracy|field_accuracy|solver|scheme|mesh|newton|remesh|time|output|monitors|topology[.]width)\\b",
          sweep_key(sweep, key), G_REGEX_CASELESS, 0))
    return CHANGES_PROBLEM;
  if (varies_along(sweep, key, "step"))
    return CHANGES_STEP;
  return varies_along(sweep, key, "nodes") && g_ascii_strncasecmp(sweep_key(sweep, key), "mesh", 4) == 0
             ? CHANGES_MESH
             : CHANGES_METHOD;
}

/* The first case of those that pose the same problem. */
static int problem_of(const Sweep *sweep, int index) {
  int first = 0;
  for (int k = 0; k < sweep->n_keys; k++)
    first += sweep->roles[k] == CHANGES_PROBLEM ? key_position(sweep, k, index) * sweep->strides[k] : 0;
  return first;
}

static double lead(JsonObject *a, JsonObject *b, const char *name) { return number_in(a, name) - number_in(b, name); }

/* Space first, then time. A later measure counts only where the earlier ones tie. */
static gboolean is_coarser(const Case *a, const Case *b) {
  const double differences[] = {lead(b->planned, a->planned, "accuracy"),   lead(a->planned, b->planned, "nodes"),
                                lead(a->summary, b->summary, "mesh_order"), lead(a->planned, b->planned, "time_order"),
                                lead(b->planned, a->planned, "step"),       lead(b->planned, a->planned, "tolerance"),
                                lead(a->summary, b->summary, "rim_nodes"),  lead(a->summary, b->summary, "steps"),
                                lead(a->summary, b->summary, "nodes")};
  for (gsize i = 0; i < G_N_ELEMENTS(differences); i++)
    if (fabs(differences[i]) > 0)
      return differences[i] < 0;
  return FALSE;
}

static void measure_errors(Sweep *sweep) {
  g_autofree int *finest = g_new0(int, sweep->n_cases), *rivals = g_new0(int, sweep->n_cases);
  for (int i = 0; i < sweep->n_cases; i++) {
    int problem = problem_of(sweep, i);
    if (case_is_complete(&sweep->cases[i]) &&
        (rivals[problem]++ == 0 || !is_coarser(&sweep->cases[i], &sweep->cases[finest[problem]])))
      finest[problem] = i;
  }
  for (int i = 0; i < sweep->n_cases; i++) {
    Case *c = &sweep->cases[i];
    if (!case_is_complete(c) || (!sweep->reference && rivals[problem_of(sweep, i)] < 2))
      continue;
    c->finest = sweep->reference ? -1 : finest[problem_of(sweep, i)];
    c->error = hs_points_mismatch(c->rim, sweep->reference ? sweep->reference : sweep->cases[c->finest].rim);
  }
}

/* NAN for a case whose steps were split, and so are not of the length asked for. */
static double size_of(const Case *c, KeyRole role) {
  if (role == CHANGES_STEP && number_in(c->summary, "rejected_steps") > 0)
    return NAN;
  return role == CHANGES_STEP ? number_in(c->planned, "step") : 1 / number_in(c->planned, "nodes");
}

/* The p for which errors C h^p give this ratio of successive differences, by bisection. */
static double order_from_differences(const double *h, double ratio) {
  double low = 0.01, high = 12;
  for (int round = 0; round < 50; round++) {
    double p = (low + high) / 2;
    *((pow(h[0] / h[1], p) - 1) / (1 - pow(h[2] / h[1], p)) < ratio ? &low : &high) = p;
  }
  return low > 0.01 && high < 12 ? low : NAN;
}

/* Against a reference, from this case's error and the next coarser one's. The finest case is no exact answer, so
 * without a reference the order comes from the differences between three successive cases. */
static double observed_order(const Sweep *sweep, int key, int index) {
  KeyRole role = sweep->roles[key];
  const Case *line[3] = {NULL, NULL, &sweep->cases[index]};
  const Case *first = line[2] - (gsize)key_position(sweep, key, index) * sweep->strides[key];
  for (int level = 1; level >= 0 && line[level + 1]; level--)
    for (gsize position = 0; position < (gsize)sweep->lengths[key]; position++) {
      const Case *other = first + position * sweep->strides[key];
      if (case_is_complete(other) && size_of(other, role) > size_of(line[level + 1], role) &&
          (!line[level] || size_of(other, role) < size_of(line[level], role)))
        line[level] = other;
    }
  if (sweep->reference && line[1])
    return log(line[1]->error / line[2]->error) / log(size_of(line[1], role) / size_of(line[2], role));
  if (!line[0] || !line[1])
    return NAN;
  const double h[] = {size_of(line[0], role), size_of(line[1], role), size_of(line[2], role)};
  return order_from_differences(h, hs_points_mismatch(line[0]->rim, line[1]->rim) /
                                       hs_points_mismatch(line[1]->rim, line[2]->rim));
}

static void find_overlaps(Sweep *sweep) {
  g_autofree HsVec2 *spans = g_new0(HsVec2, sweep->n_cases);
  for (int i = 0; i < sweep->n_cases; i++) {
    Case *c = &sweep->cases[i];
    spans[i] = hs_vec2(number_in(c->summary, "started_at"), number_in(c->summary, "ended_at"));
    for (int j = 0; j < i; j++)
      if (spans[i].x < spans[j].y && spans[j].x < spans[i].y &&
          g_str_equal(text_in(c->summary, "host"), text_in(sweep->cases[j].summary, "host")))
        c->side_by_side = sweep->cases[j].side_by_side = TRUE;
  }
}

Sweep *sweep_gather(const char *directory, GError **error) {
  JsonObject *plan = plan_read(directory);
  int n_keys = (int)length_in(plan, "axes"), n_cases = (int)length_in(plan, "cases");
  g_autoptr(Sweep) sweep = plan ? g_new(Sweep, 1) : NULL;
  if (sweep)
    *sweep = (Sweep){plan,
                     n_keys,
                     n_cases,
                     g_new0(KeyRole, n_keys),
                     g_new0(int, n_keys),
                     g_new0(int, n_keys),
                     g_new0(Case, n_cases)};
  if (!sweep || !find_strides(sweep)) {
    hs_fail(error, HS_ERROR_INPUT, "%s/sweep.json is damaged, or from a newer heleshaw", directory);
    return NULL;
  }
  g_autofree char *reference = g_build_filename(directory, REFERENCE_FILE, NULL);
  if (flag_in(plan, "has_reference") && !(sweep->reference = hs_points_read_rim(reference, error)))
    return NULL;
  for (int i = 0; i < n_cases; i++)
    sweep->cases[i] = read_case(directory, plan, i);
  for (int k = 0; k < n_keys; k++)
    sweep->roles[k] = role_of(sweep, k);
  measure_errors(sweep);
  for (int k = 0; k < n_keys; k++)
    for (int i = 0; sweep->roles[k] >= CHANGES_STEP && i < n_cases; i++)
      if (case_is_complete(&sweep->cases[i]))
        *(sweep->roles[k] == CHANGES_STEP ? &sweep->cases[i].order_time : &sweep->cases[i].order_space) =
            observed_order(sweep, k, i);
  find_overlaps(sweep);
  return g_steal_pointer(&sweep);
}
