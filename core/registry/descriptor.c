#include "registry/descriptor.h"

#include "element/order.h"

#include <gmodule.h>
#include <heleshaw/coupling.h>
#include <heleshaw/factorization.h>
#include <heleshaw/hessian.h>
#include <heleshaw/monitor.h>
#include <heleshaw/registry.h>
#include <heleshaw/remesher.h>
#include <heleshaw/scheme.h>
#include <heleshaw/shape.h>
#include <string.h>

/* The library's own copy of a plugin's descriptor and table of operations. */
typedef struct {
  HsPlugin plugin;
  union {
    HsShapeOps shape;
    HsSchemeOps scheme;
    HsHessianOps hessian;
    HsRemesherOps remesher;
    HsCouplingOps coupling;
    HsMonitorOps monitor;
    HsSolverOps solver;
  } operations;
} Descriptor;

const char *hs_kind_name(HsKind kind) {
  static const char *const names[N_KINDS] = {"shape", "scheme", "hessian", "remesher", "coupling", "monitor", "solver"};
  return names[kind];
}

static const char *missing_operation(const Descriptor *descriptor) {
  const __typeof__(descriptor->operations) *ops = &descriptor->operations;
  switch (descriptor->plugin.kind) {
  case HS_SHAPE:
    return ops->shape.trace ? NULL : "'trace'";
  case HS_SCHEME:
    if (!descriptor->plugin.orders)
      return "'orders'";
    return ops->scheme.step ? NULL : "'step'";
  case HS_HESSIAN:
    return ops->hessian.edge ? NULL : "'edge'";
  case HS_REMESHER:
    return ops->remesher.decide ? NULL : "'decide'";
  case HS_COUPLING:
    return ops->coupling.force || ops->coupling.advance || ops->coupling.measure || descriptor->plugin.declare
               ? NULL
               : "'force', 'advance' or 'measure'";
  case HS_MONITOR:
    return ops->monitor.frame ? NULL : "'frame'";
  case HS_SOLVER:
    return ops->solver.analyse && ops->solver.factorize && ops->solver.solve && ops->solver.free
               ? NULL
               : "'analyse', 'factorize', 'solve' or 'free'";
  }
  return NULL;
}

/* Returns the first parameter whose member cannot hold its type. */
static const HsParam *misfit_parameter(const HsParam *table, size_t size) {
  static const size_t sizes[] = {
      [HS_PARAM_REAL] = sizeof(double),    [HS_PARAM_INTEGER] = sizeof(int),   [HS_PARAM_BOOLEAN] = sizeof(gboolean),
      [HS_PARAM_CHOICE] = sizeof(int),     [HS_PARAM_VECTOR] = sizeof(HsVec2), [HS_PARAM_TEXT] = sizeof(char *),
      [HS_PARAM_FORMULA] = sizeof(char *), [HS_PARAM_FILE] = sizeof(char *),   [HS_PARAM_RECORDS] = sizeof(HsList),
      [HS_PARAM_VECTORS] = sizeof(HsList), [HS_PARAM_PAIR] = sizeof(HsPair)};
  for (const HsParam *p = table; p && p->name; p++) {
    if ((size_t)p->type >= G_N_ELEMENTS(sizes) || p->size != sizes[p->type] || p->offset + p->size > size || !p->help ||
        (p->type == HS_PARAM_CHOICE && !p->choices) || (p->type == HS_PARAM_RECORDS && !p->members))
      return p;
    const HsParam *inner = misfit_parameter(p->members, p->record_size);
    if (inner)
      return inner;
  }
  return NULL;
}

/* A plugin that was built before the high orders existed cannot honour them, whatever flags it has set. */
static int honoured_orders(const Descriptor *descriptor) {
  const HsPlugin *plugin = &descriptor->plugin;
  int known = plugin->descriptor_size > offsetof(HsPlugin, orders) ? HS_ALL_ORDERS : LOW_ORDERS;
  return known & (plugin->kind == HS_SCHEME ? descriptor->operations.scheme.orders
                  : plugin->orders          ? plugin->orders
                                            : LOW_ORDERS);
}

static gboolean copy_checked(const HsPlugin *exported, Descriptor *copy, GError **error) {
  if (exported->abi_version != HS_ABI_VERSION)
    return hs_fail(error, HS_ERROR_INPUT,
                   "it was built for ABI version %d, and this library has version %d; rebuild it",
                   exported->abi_version, HS_ABI_VERSION);
  HsPlugin *plugin = memcpy(&copy->plugin, exported, MIN(exported->descriptor_size, sizeof(HsPlugin)));
  if (!plugin->name || !plugin->summary || !plugin->operations || (unsigned)plugin->kind >= N_KINDS)
    return hs_fail(error, HS_ERROR_INPUT, "its descriptor lacks a kind, a name, a summary or operations");
  plugin->operations =
      memcpy(&copy->operations, plugin->operations, MIN(plugin->operations_size, sizeof copy->operations));
  plugin->orders = honoured_orders(copy);
  if (missing_operation(copy))
    return hs_fail(error, HS_ERROR_INPUT, "the operation %s is missing, which a %s must have", missing_operation(copy),
                   hs_kind_name(plugin->kind));
  const HsParam *misfit = misfit_parameter(plugin->parameters, plugin->size);
  return !misfit ||
         hs_fail(error, HS_ERROR_INPUT,
                 "its parameter '%s' is incomplete, or does not fit its member or the descriptor's size", misfit->name);
}

HsPlugin *descriptor_load(const char *path, GError **error) {
  GModule *module = g_module_open(path, G_MODULE_BIND_LOCAL);
  if (!module) {
    hs_fail(error, HS_ERROR_INPUT, "%s", g_module_error());
    return NULL;
  }
  gpointer exported = NULL;
  g_autofree Descriptor *descriptor = g_new0(Descriptor, 1);
  if (!g_module_symbol(module, "hs_plugin", &exported))
    hs_fail(error, HS_ERROR_INPUT, "it has no descriptor: HS_PLUGIN() defines the symbol hs_plugin");
  else if (copy_checked(exported, descriptor, error)) {
    /* Libraries that a plugin brings in may leave handlers behind that outlive any one run. */
    g_module_make_resident(module);
    return (HsPlugin *)g_steal_pointer(&descriptor);
  }
  g_module_close(module);
  return NULL;
}
