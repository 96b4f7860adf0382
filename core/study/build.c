#include "study/build.h"

#include "config/bind.h"
#include "model/equations.h"
#include "outline/outline.h"
#include "study/chamber.h"
#include "study/channel.h"
#include "study/defaults.h"
#include "study/first_mesh.h"
#include "study/order.h"
#include "study/plates.h"
#include "study/shapes.h"
#include "study/study.h"
#include "study/width.h"

#include <heleshaw/coupling.h>
#include <heleshaw/scheme.h>

/* A study that fixes the count of rim nodes and asks for no accuracy keeps that count. Any other adapts its mesh. */
static const char *default_plugin(const Configuration *config, HsKind kind) {
  gboolean fixed_count = configuration_gives(config, "mesh", "boundary_nodes") &&
                         !configuration_gives(config, NULL, "accuracy") &&
                         !configuration_gives(config, NULL, "field_accuracy");
  return kind == HS_REMESHER && !fixed_count ? hs_registry_adaptive_default(config->registry)
                                             : hs_registry_default(config->registry, kind);
}

/* Reads the keys, and hands those that need no default to the parts that use them. */
static gboolean read_keys(HsStudy *study, GError **error) {
  Settings *settings = &study->settings;
  const Schema schema = {
      .table = hs_study_parameters(), .other_keys = "sweep compare", .default_plugin = default_plugin};
  if (!bind_settings(&study->config, &schema, settings, error))
    return FALSE;
  study->model.surface_tension = settings->physics.surface_tension;
  study->model.mobility = settings->physics.mobility;
  study->model.contact_angle = settings->chamber.contact_angle * G_PI / 180;
  study->model.constants = settings->constants;
  study->model.couplings = settings->couplings;
  study->model.scheme_vouches = ((const HsSchemeOps *)settings->scheme->plugin->operations)->vouches_for_theory;
  study->model.couplings_vouch = TRUE;
  for (int c = 0; c < settings->couplings.length; c++)
    study->model.couplings_vouch &=
        ((const HsCouplingOps *)instance_at(settings->couplings, c)->plugin->operations)->vouches_for_theory;
  study->mesh_policy = (MeshPolicy){.remesher = settings->remesh,
                                    .adapts = ((const HsRemesherOps *)settings->remesh->plugin->operations)->adapts};
  if (!configuration_gives(&study->config, NULL, "condensation"))
    settings->condensation = configuration_gives(&study->config, NULL, "solver") ? CONDENSE_CELLS : CONDENSE_ALL;
  study->method = (Method){.scheme = settings->scheme,
                           .newton = &settings->newton,
                           .solvers = settings->solver,
                           .condensation = settings->condensation,
                           .motion = settings->mesh.motion,
                           .mesh_adapts = study->mesh_policy.adapts,
                           .refinement = settings->refinement,
                           .time = &settings->time};
  return TRUE;
}

/* Calls `declare` and then `init` on the shape plugins if `shapes` is set, and otherwise on all the other plugins. */
static gboolean set_up(HsStudy *study, gboolean shapes, GError **error) {
  for (int phase = 0; phase < 2; phase++)
    for (guint i = 0; i < study->config.instances->len; i++) {
      HsSetup setup = study_setup(study, study->config.instances->pdata[i]);
      const HsPlugin *plugin = setup.instance->plugin;
      gboolean (*operation)(gpointer, HsSetup *, GError **) = phase == 0 ? plugin->declare : plugin->init;
      if ((plugin->kind == HS_SHAPE) == shapes && operation && !operation(setup.instance->self, &setup, error))
        return FALSE;
    }
  return TRUE;
}

/* The core allows for the gap and for moving ends in the equations that it solves. A coupling that advances a field
 * itself must say that it does so too. */
static gboolean check_couplings(const HsStudy *study, GError **error) {
  const Model *model = &study->model;
  unsigned needed = (model->gap.varies_in_place ? HS_VARYING_GAP : 0) |
                    (chamber_follows(domain_chamber(&study->domain)) ? HS_MOVING_ENDS : 0);
  gboolean has_own_field = FALSE;
  for (int f = FIRST_DECLARED_FIELD; f < (int)model->fields->len; f++)
    has_own_field |= !equation_of(model, f);
  for (int c = 0; has_own_field && c < model->couplings.length; c++) {
    const Instance *coupling = instance_at(model->couplings, c);
    const HsCouplingOps *operations = coupling->plugin->operations;
    unsigned missing = operations->advance ? needed & ~operations->honours : 0;
    if (missing)
      return node_fail(coupling->node, error, "the coupling '%s' advances a field itself, and does not honour %s",
                       coupling->plugin->name,
                       capability_name(missing & HS_VARYING_GAP ? HS_VARYING_GAP : HS_MOVING_ENDS));
  }
  return TRUE;
}

HsStudy *study_build(const char *path, Node *root, int program_orders, GError **error) {
  g_autoptr(HsStudy) study = g_new(HsStudy, 1);
  *study = (HsStudy){.config = configuration_new(path, root),
                     .model = model_new(),
                     .program_orders = program_orders,
                     .domain = {.outline = outline_new()}};
  gboolean built = read_keys(study, error) && set_up(study, TRUE, error) &&
                   study_trace(study, study->settings.shape, study->settings.chamber.fluid == FLUID_OUTSIDE,
                               study->domain.outline, error) &&
                   study_choose_order(study, error) && study_make_chamber(study, error) &&
                   study_make_channel(study, error) && study_make_gap(study, error) && study_derive(study, error) &&
                   study_make_first_mesh(study, error) && study_derive_topology(study, error) &&
                   set_up(study, FALSE, error) && equations_finalize(&study->model, error) &&
                   check_couplings(study, error);
  study->model.reports_volume = study->model.gap.formula && find_declaration(study->model.scalars, VOLUME_COLUMN) < 0;
  return built ? g_steal_pointer(&study) : NULL;
}
