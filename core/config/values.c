#include "config/values.h"

#include "base/suggest.h"

#include <heleshaw/text.h>
#include <string.h>

static const char *describe(const Node *node) {
  static const char *const kinds[] = {"nothing", "a single value", "a list", "a map"};
  return kinds[node->kind];
}

gboolean is_in_range(double value, const char *range) {
  char *rest = NULL;
  double low = g_ascii_strtod(range + 1, &rest), high = g_ascii_strtod(rest + 1, &rest);
  return (range[0] == '[' ? value >= low : value > low) && (*rest == ']' ? value <= high : value < high);
}

static gboolean read_number(const HsParam *param, const Node *node, const char *name, double *value, GError **error) {
  if (node->kind != NODE_SCALAR)
    return node_fail(node, error, "%s must be a number, not %s", name, describe(node));
  g_autofree char *text = g_strstrip(g_strdup(node->text));
  if (!hs_parse_number(text, value))
    return node_fail(node, error, "%s must be a finite number, not '%.60s'%s", name, text,
                     strchr(text, ',') ? "; write a decimal point, and no other separator" : "");
  if (param->range && !is_in_range(*value, param->range))
    return node_fail(node, error, "%s is %s, outside its range %s", name, text, param->range);
  return TRUE;
}

static gboolean read_integer(const HsParam *param, const Node *node, const char *name, int *value, GError **error) {
  double number = 0;
  if (!read_number(param, node, name, &number, error))
    return FALSE;
  if (number != round(number) || fabs(number) > G_MAXINT)
    return node_fail(node, error, "%s must be a whole number, not %s", name, node->text);
  *value = (int)number;
  if (!param->choices)
    return TRUE;
  g_auto(GStrv) allowed = g_strsplit(param->choices, "|", -1);
  g_autofree char *digits = g_strdup_printf("%d", *value), *list = g_strjoinv(" or ", allowed);
  return g_strv_contains((const char *const *)allowed, digits) ||
         node_fail(node, error, "%s must be %s, not %s", name, list, digits);
}

gboolean read_vector(const HsParam *param, const Node *node, const char *name, HsVec2 *value, GError **error) {
  if (node->kind != NODE_LIST || node_length(node) != 2)
    return node_fail(node, error, "%s must be two numbers, as [x, y]", name);
  return read_number(param, node_item(node, 0), name, &value->x, error) &&
         read_number(param, node_item(node, 1), name, &value->y, error);
}

static gboolean read_choice(const char *choices, const Node *node, const char *name, int *value, GError **error) {
  g_auto(GStrv) words = g_strsplit(choices, "|", -1);
  g_autoptr(GPtrArray) names = g_ptr_array_new();
  for (*value = 0; words[*value]; ++*value) {
    if (g_ascii_strcasecmp(words[*value], node->text) == 0)
      return TRUE;
    g_ptr_array_add(names, words[*value]);
  }
  g_autofree char *suggestion = suggest_name(node->text, names);
  return node_fail(node, error, "%s cannot be '%.60s'%s", name, node->text, suggestion);
}

static gboolean read_boolean(const Node *node, const char *name, gboolean *value, GError **error) {
  int choice = 0;
  gboolean known = read_choice("false|true|no|yes|off|on", node, name, &choice, error);
  *value = choice % 2;
  return known;
}

static gboolean read_pair(const HsParam *param, const Node *node, const char *name, HsPair *pair, GError **error) {
  if (node->kind != NODE_SCALAR)
    return read_vector(param, node, name, &pair->numbers, error);
  if (param->choices && g_ascii_isalpha(*node->text))
    return read_choice(param->choices, node, name, &pair->choice, error);
  pair->is_one_number = read_number(param, node, name, &pair->numbers.x, error);
  pair->numbers.y = pair->numbers.x;
  return pair->is_one_number;
}

gboolean read_value(const HsParam *param, const Node *node, const char *name, gpointer member, GError **error) {
  if (param->type == HS_PARAM_REAL)
    return read_number(param, node, name, member, error);
  if (param->type == HS_PARAM_INTEGER)
    return read_integer(param, node, name, member, error);
  if (param->type == HS_PARAM_VECTOR)
    return read_vector(param, node, name, member, error);
  if (param->type == HS_PARAM_PAIR)
    return read_pair(param, node, name, member, error);
  if (node->kind != NODE_SCALAR)
    return node_fail(node, error, "%s must be a single value, not %s", name, describe(node));
  if (param->type == HS_PARAM_BOOLEAN)
    return read_boolean(node, name, member, error);
  if (param->type == HS_PARAM_CHOICE)
    return read_choice(param->choices, node, name, member, error);
  *(const char **)member = node->text;
  return *node->text || node_fail(node, error, "%s is empty", name);
}

static gboolean same_name(gconstpointer a, gconstpointer b) { return g_ascii_strcasecmp(a, b) == 0; }

gboolean check_keys(const Node *map, const GPtrArray *names, const char *name, GError **error) {
  if (map->kind != NODE_MAP)
    return node_fail(map, error, "%s must be a map of keys, not %s", name, describe(map));
  for (int i = 0; i < node_length(map); i++) {
    const Node *key = node_key(map, i);
    if (g_str_has_prefix(key->text, "x-") ||
        g_ptr_array_find_with_equal_func((GPtrArray *)names, key->text, same_name, NULL))
      continue;
    gboolean has_value = node_item(map, i)->kind != NODE_NULL;
    if (i > 0 && !has_value && (g_ascii_isdigit(key->text[0]) || strchr(key->text, ')')))
      return node_fail(key, error,
                       "a comma inside { } cut '%.60s' off the value of '%s'; write a decimal point, or "
                       "put a formula in quotes",
                       key->text, node_key(map, i - 1)->text);
    g_autofree char *suggestion = suggest_name(key->text, names);
    return node_fail(key, error, "unknown key '%.60s' in %s%s", key->text, name, suggestion);
  }
  return TRUE;
}
