#include "sweep/cases.h"

#include "sweep/plan.h"

enum { MAX_CRASH_FILE_BYTES = 1 << 20 };

/* The interval in which an order of convergence is sought, and the number of times that it is halved. */
static const double MIN_ORDER = 0.01, MAX_ORDER = 12;
enum { N_BISECTIONS = 50 };

void sweep_free(Sweep *sweep) {
  for (int i = 0; i < sweep->n_cases; i++) {
    g_clear_pointer(&sweep->cases[i].summary, json_object_unref);
    g_clear_pointer(&sweep->cases[i].verification, json_object_unref);
    g_clear_pointer(&sweep->cases[i].convergence, json_object_unref);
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
            .convergence = read_json(folder, CONVERGENCE_FILE),
            .verification = read_json(folder, VERIFICATION_FILE),
            .finest = -1,
            .error = NAN,
            .order_time = NAN,
            .order_space = NAN};
  if (c.summary) {
    c.status = text_in(c.summary, "status");
    c.reason =
        g_strdup(g_str_equal(c.status, "completed") ? text_at(c.summary, "warnings", 0) : text_in(c.summary, "reason"));
    c.rim = hs_points_read_rim(rim, NULL);
  } else if ((c.reason = hs_text_read(crash, MAX_CRASH_FILE_BYTES, NULL)))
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
      !g_regex_match_simple("^(accuracy|field_accuracy|solver|condensation|scheme|mesh|newton|remesh|time|output|"
                            "monitors|topology[.]width)\\b",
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

static double difference_in(JsonObject *a, JsonObject *b, const char *name) {
  return number_in(a, name) - number_in(b, name);
}

/* Compares the requested accuracy, then the resolution in space, then that in time, and last the counts that the runs
 * reported. A later criterion applies only if all earlier ones tie. */
static gboolean is_coarser(const Case *a, const Case *b) {
  const double differences[] = {
      difference_in(b->planned, a->planned, "accuracy"),   difference_in(a->planned, b->planned, "nodes"),
      difference_in(a->summary, b->summary, "mesh_order"), difference_in(a->planned, b->planned, "time_order"),
      difference_in(b->planned, a->planned, "step"),       difference_in(b->planned, a->planned, "tolerance"),
      difference_in(a->summary, b->summary, "rim_nodes"),  difference_in(a->summary, b->summary, "steps"),
      difference_in(a->summary, b->summary, "nodes")};
  for (gsize i = 0; i < G_N_ELEMENTS(differences); i++)
    if (fabs(differences[i]) > 0)
      return differences[i] < 0;
  return FALSE;
}

/* With chamber.follow, only the part of the finger that the finer case has kept counts. */
static double mismatch_between(const Case *c, const Case *finer) {
  JsonObject *channel = object_in(finer->summary, "channel");
  g_autoptr(GPtrArray) shared = hs_points_ahead(
      c->rim, hs_vec2(number_in(channel, "axis_x"), number_in(channel, "axis_y")), number_in(channel, "cut"));
  return hs_points_mismatch(shared, finer->rim);
}

static void measure_errors(Sweep *sweep) {
  g_autofree int *finest = g_new0(int, sweep->n_cases), *n_complete = g_new0(int, sweep->n_cases);
  for (int i = 0; i < sweep->n_cases; i++) {
    int problem = problem_of(sweep, i);
    if (case_is_complete(&sweep->cases[i]) &&
        (n_complete[problem]++ == 0 || !is_coarser(&sweep->cases[i], &sweep->cases[finest[problem]])))
      finest[problem] = i;
  }
  for (int i = 0; i < sweep->n_cases; i++) {
    Case *c = &sweep->cases[i];
    if (!case_is_complete(c) || (!sweep->reference && n_complete[problem_of(sweep, i)] < 2))
      continue;
    c->finest = sweep->reference ? -1 : finest[problem_of(sweep, i)];
    c->error =
        sweep->reference ? hs_points_mismatch(c->rim, sweep->reference) : mismatch_between(c, &sweep->cases[c->finest]);
  }
}

/* The time step, or one over the number of rim nodes. Returns NAN for the time step of a case that rejected steps,
 * since its steps were not all of the requested length. */
static double discretisation_size(const Case *c, KeyRole role) {
  if (role == CHANGES_STEP && number_in(c->summary, "rejected_steps") > 0)
    return NAN;
  return role == CHANGES_STEP ? number_in(c->planned, "step") : 1 / number_in(c->planned, "nodes");
}

/* The order p for which the errors C h^p, at the three sizes h[0] > h[1] > h[2], have successive differences in this
 * ratio. Returns NAN if no such p lies between MIN_ORDER and MAX_ORDER. */
static double order_from_differences(const double *h, double ratio) {
  double low = MIN_ORDER, high = MAX_ORDER;
  for (int iteration = 0; iteration < N_BISECTIONS; iteration++) {
    double p = (low + high) / 2;
    *((pow(h[0] / h[1], p) - 1) / (1 - pow(h[2] / h[1], p)) < ratio ? &low : &high) = p;
  }
  return low > MIN_ORDER && high < MAX_ORDER ? low : NAN;
}

/* With a reference curve, the order comes from the errors of this case and of the next coarser one. Without one, the
 * finest case is not an exact solution, so the order comes from the differences between three successive cases. */
static double observed_order(const Sweep *sweep, int key, int index) {
  KeyRole role = sweep->roles[key];
  const Case *levels[3] = {NULL, NULL, &sweep->cases[index]};
  const Case *first = levels[2] - (gsize)key_position(sweep, key, index) * sweep->strides[key];
  for (int level = 1; level >= 0 && levels[level + 1]; level--)
    for (gsize position = 0; position < (gsize)sweep->lengths[key]; position++) {
      const Case *other = first + position * sweep->strides[key];
      if (case_is_complete(other) && discretisation_size(other, role) > discretisation_size(levels[level + 1], role) &&
          (!levels[level] || discretisation_size(other, role) < discretisation_size(levels[level], role)))
        levels[level] = other;
    }
  if (sweep->reference && levels[1])
    return log(levels[1]->error / levels[2]->error) /
           log(discretisation_size(levels[1], role) / discretisation_size(levels[2], role));
  if (!levels[0] || !levels[1])
    return NAN;
  const double h[] = {discretisation_size(levels[0], role), discretisation_size(levels[1], role),
                      discretisation_size(levels[2], role)};
  return order_from_differences(h, mismatch_between(levels[0], levels[1]) / mismatch_between(levels[1], levels[2]));
}

static void find_concurrent_cases(Sweep *sweep) {
  g_autofree HsVec2 *intervals = g_new0(HsVec2, sweep->n_cases);
  for (int i = 0; i < sweep->n_cases; i++) {
    Case *c = &sweep->cases[i];
    intervals[i] = hs_vec2(number_in(c->summary, "started_at"), number_in(c->summary, "ended_at"));
    for (int j = 0; j < i; j++)
      if (intervals[i].x < intervals[j].y && intervals[j].x < intervals[i].y &&
          g_str_equal(text_in(c->summary, "host"), text_in(sweep->cases[j].summary, "host")))
        c->ran_concurrently = sweep->cases[j].ran_concurrently = TRUE;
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
  find_concurrent_cases(sweep);
  return g_steal_pointer(&sweep);
}
