#include "verify/branches.h"

#include "results/json.h"

#include <heleshaw/vec2.h>

/* The analyses disagree once they differ by this fraction. */
static const double MOST_DISAGREEMENT = 0.02;
/* An eigenvalue's error is measured against at least this fraction of the largest. */
static const double LEAST_SIZE = 0.1;

/* Item k of a list in the analysis's summary. It is NULL past the end of the list, or if the list is malformed. */
static JsonObject *item_of(const Ending *ending, const char *list, guint k) {
  JsonNode *node = ending->analysis ? json_object_get_member(ending->analysis, list) : NULL;
  JsonArray *array = node && JSON_NODE_HOLDS_ARRAY(node) ? json_node_get_array(node) : NULL;
  JsonNode *item = array && k < json_array_get_length(array) ? json_array_get_element(array, k) : NULL;
  return item && JSON_NODE_HOLDS_OBJECT(item) ? json_node_get_object(item) : NULL;
}

static double number_of(JsonObject *item, const char *name) {
  return json_object_get_double_member_with_default(item, name, NAN);
}
static const char *kind_of(JsonObject *item) {
  return item ? json_object_get_string_member_with_default(item, "kind", "") : "";
}
static HsVec2 eigenvalue_of(JsonObject *item) { return hs_vec2(number_of(item, "real"), number_of(item, "imag")); }

static double eigenvalue_error(const Ending *first, const Ending *finer) {
  double largest = 0, error = 0;
  JsonObject *item = NULL, *other = NULL;
  for (guint k = 0; (item = item_of(first, "eigenvalues", k)); k++)
    largest = fmax(largest, hs_norm(eigenvalue_of(item)));
  for (guint k = 0; (item = item_of(first, "eigenvalues", k)) && item_of(finer, "eigenvalues", k); k++) {
    double nearest = INFINITY;
    for (guint j = 0; (other = item_of(finer, "eigenvalues", j)); j++)
      nearest = fmin(nearest, hs_distance(eigenvalue_of(item), eigenvalue_of(other)));
    error = fmax(error, nearest / fmax(hs_norm(eigenvalue_of(item)), LEAST_SIZE * largest));
  }
  return error;
}

/* Returns whether the two have the same special points, in the same order and near the same values. */
static gboolean compare_special_points(const Ending *first, const Ending *finer, JsonArray *findings,
                                       JsonArray *warnings) {
  gboolean agree = TRUE;
  for (guint k = 0; item_of(first, "special_points", k) || item_of(finer, "special_points", k); k++) {
    JsonObject *one = item_of(first, "special_points", k), *other = item_of(finer, "special_points", k);
    if (!one || !other || !g_str_equal(kind_of(one), kind_of(other))) {
      json_add_sentence(warnings, "the branches differ: only %s has a %s point at %.6g",
                        one ? "this one" : "the finer one", kind_of(one ? one : other),
                        number_of(one ? one : other, "value"));
      return FALSE;
    }
    double value = number_of(one, "value"), difference = fabs(number_of(other, "value") - value);
    gboolean near = difference <= MOST_DISAGREEMENT * fabs(value);
    json_add_sentence(near ? findings : warnings, "the %s point at %.6g is off by %.2g", kind_of(one), value,
                      difference);
    agree &= near;
  }
  return agree;
}

gboolean branches_compare(const Ending *first, const Ending *finer, JsonObject *verdict, JsonArray *findings,
                          JsonArray *warnings) {
  gboolean ends_alike = g_str_equal(first->status, finer->status);
  if (!ends_alike)
    json_add_sentence(warnings, "the finer analysis ends otherwise: this one %s %s, and that one %s %s", first->status,
                      first->reason, finer->status, finer->reason);
  if (!item_of(first, "eigenvalues", 0) || !item_of(finer, "eigenvalues", 0))
    return ends_alike;
  double error = eigenvalue_error(first, finer);
  json_put_number(verdict, "eigenvalue_error", error);
  json_add_sentence(error < MOST_DISAGREEMENT ? findings : warnings,
                    "the eigenvalues of the first steady state are off by at most %.2g of their size", error);
  return compare_special_points(first, finer, findings, warnings) && ends_alike && error < MOST_DISAGREEMENT;
}
