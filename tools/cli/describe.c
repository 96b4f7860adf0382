/* `heleshaw plugins` and `heleshaw keys` */
#include "describe.h"

#include "cli.h"
#include "terminal.h"

static int by_kind(gconstpointer a, gconstpointer b) {
  return (int)(*(const HsPlugin *const *)a)->kind - (int)(*(const HsPlugin *const *)b)->kind;
}

GPtrArray *load_all_plugins(HsRegistry *registry, gboolean *failed) {
  GPtrArray *plugins = g_ptr_array_new();
  g_auto(GStrv) names = hs_registry_names(registry);
  for (char **name = names; *name; name++) {
    g_autoptr(GError) error = NULL;
    g_autofree char *shadowed = hs_registry_shadowed(registry, *name);
    const HsPlugin *plugin = hs_registry_load(registry, *name, &error);
    if (plugin)
      g_ptr_array_add(plugins, (gpointer)plugin);
    else
      *failed = fail_with(error) != EXIT_DONE;
    if (plugin && shadowed)
      say("heleshaw: warning: %s\n", shadowed);
  }
  g_ptr_array_sort(plugins, by_kind);
  return plugins;
}

char *describe_type(const HsParam *param) {
  static const char *const types[] = {[HS_PARAM_REAL] = "number",
                                      [HS_PARAM_INTEGER] = "integer",
                                      [HS_PARAM_BOOLEAN] = "true or false",
                                      [HS_PARAM_VECTOR] = "[x, y]",
                                      [HS_PARAM_TEXT] = "text",
                                      [HS_PARAM_FORMULA] = "formula",
                                      [HS_PARAM_FILE] = "file",
                                      [HS_PARAM_RECORDS] = "list",
                                      [HS_PARAM_FOLDERS] = "folders",
                                      [HS_PARAM_SECTION] = "section",
                                      [HS_PARAM_CONSTANTS] = "names and numbers",
                                      [HS_PARAM_VECTORS] = "list of [x, y]",
                                      [HS_PARAM_PAIR] = "number or [x, y]"};
  if (param->choices) {
    g_auto(GStrv) words = g_strsplit(param->choices, "|", -1);
    g_autofree char *list = g_strjoinv(" or ", words);
    return param->type == HS_PARAM_PAIR ? g_strconcat(types[param->type], " or ", list, NULL) : g_steal_pointer(&list);
  }
  if (param->type == HS_PARAM_PLUGIN || param->type == HS_PARAM_PLUGINS)
    return g_strdup_printf(param->type == HS_PARAM_PLUGIN ? "a %s" : "a %s, or a list", hs_kind_name(param->kind));
  return g_strconcat(types[param->type], param->range ? " in " : NULL, param->range, NULL);
}

static const char *default_plugin(const HsRegistry *registry, HsKind kind) {
  return kind == HS_REMESHER ? hs_registry_adaptive_default(registry) : hs_registry_default(registry, kind);
}

char *describe_default(const HsParam *param, const HsRegistry *registry) {
  const char *text = param->fallback ? param->fallback : param->derived;
  if (param->type == HS_PARAM_PLUGIN || param->type == HS_PARAM_PLUGINS)
    text = default_plugin(registry, param->kind);
  return g_strdup(param->required ? "required" : text ? text : "none");
}

static void print_parameters(const HsParam *table, const HsRegistry *registry, int indent) {
  for (const HsParam *param = table; param && param->name; param++) {
    g_autofree char *type = describe_type(param), *fallback = describe_default(param, registry);
    print("%*s%s: %s\n%*s%s; %s%s\n", indent, "", param->name, param->help, indent + 4, "", type,
          param->required ? "" : "default: ", fallback);
    print_parameters(param->members, registry, indent + 4);
  }
}

int describe_plugins(const char *name) {
  g_autoptr(HsRegistry) registry = hs_registry_new(NULL);
  if (name) {
    g_autoptr(GError) error = NULL;
    const HsPlugin *plugin = hs_registry_load(registry, name, &error);
    if (!plugin)
      return fail_with(error);
    print("%s (%s): %s\n%s", plugin->name, hs_kind_name(plugin->kind), plugin->summary,
          plugin->parameters ? "" : "  no parameters\n");
    print_parameters(plugin->parameters, registry, 2);
    return EXIT_DONE;
  }
  gboolean failed = FALSE;
  g_autoptr(GPtrArray) plugins = load_all_plugins(registry, &failed);
  for (guint i = 0; i < plugins->len; i++) {
    const HsPlugin *plugin = plugins->pdata[i];
    gboolean is_default = g_strcmp0(plugin->name, default_plugin(registry, plugin->kind)) == 0;
    print("%-9s %-15s %s%s\n", hs_kind_name(plugin->kind), plugin->name, plugin->summary,
          is_default ? " (default)" : "");
  }
  return failed ? EXIT_BAD_INPUT : EXIT_DONE;
}

static void print_rows(const HsParam *table, const HsRegistry *registry, const char *prefix) {
  for (const HsParam *param = table; param && param->name; param++) {
    g_autofree char *type = describe_type(param), *fallback = describe_default(param, registry);
    g_autofree char *inner = g_strconcat(prefix, param->name, param->type == HS_PARAM_RECORDS ? ".N." : ".", NULL);
    if (param->type != HS_PARAM_SECTION)
      print("| `%s%s` | %s | %s | %s |\n", prefix, param->name, type, fallback, param->help);
    print_rows(param->members, registry, inner);
  }
}

static void print_table(const HsParam *table, const HsRegistry *registry) {
  print("%s", table ? "\n| key | value | default | meaning |\n|---|---|---|---|\n" : "");
  print_rows(table, registry, "");
}

int describe_keys(void) {
  g_autoptr(HsRegistry) registry = hs_registry_new(NULL);
  gboolean failed = FALSE;
  g_autoptr(GPtrArray) plugins = load_all_plugins(registry, &failed);
  print("# Keys and parameters\n\n`heleshaw keys` prints this page from the parameter tables.\n\n## The study\n");
  print_table(hs_study_parameters(), registry);
  for (guint i = 0; i < plugins->len; i++) {
    const HsPlugin *plugin = plugins->pdata[i];
    const char *kind = hs_kind_name(plugin->kind);
    if (i == 0 || by_kind(&plugins->pdata[i - 1], &plugin) != 0)
      print("\n## %c%ss\n", g_ascii_toupper(*kind), kind + 1);
    print("\n`%s`: %s.\n", plugin->name, plugin->summary);
    print_table(plugin->parameters, registry);
  }
  return failed ? EXIT_BAD_INPUT : EXIT_DONE;
}
