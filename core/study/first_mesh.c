#include "study/first_mesh.h"

#include "base/limits.h"
#include "mesh/generate.h"
#include "outline/outline.h"
#include "rim/rim.h"
#include "rim/shape.h"
#include "state/state.h"
#include "study/plates.h"
#include "study/ports.h"
#include "study/shapes.h"
#include "study/study.h"

/* A count of rim nodes that cannot be meshed is raised by this factor. */
static const double MORE_NODES = 1.25;
enum { MOST_TRIED_RIM_NODES = 20000 };
/* A cell below this quality would end the run at once. */
static const double USABLE_QUALITY = 0.015;

static gboolean check_rim(const HsRim *rim, GError **error) {
  Clearance clearance = rim_clearance(rim, 0);
  HsVec2 x = clearance.crosses ? clearance.crossing : clearance.least_resolved.place;
  return !(clearance.crosses || is_too_thin_to_mesh(clearance.least_resolved) || !(hs_rim_area(rim) > 0)) ||
         hs_fail(error, HS_ERROR_INPUT, "%d rim nodes are too few for the outline near (%.6g, %.6g)", rim->n_nodes, x.x,
                 x.y);
}

/* A first mesh that will be adapted gets a larger grading if its rim has many nodes, so that its interior is no finer
 * than usual. */
static double grading_for(const HsStudy *study, const HsRim *rim) {
  const MeshSection *mesh = &study->settings.mesh;
  double spacings = 2 * G_PI * hs_rim_radius(rim) / rim_mean_spacing(rim);
  return mesh->grading *
         (mesh->first == FIRST_ADAPTED
              ? fmax(spacings / MAX(study->mesh_policy.goal.usual_nodes, least_loop_nodes(rim->order)), 1)
              : 1);
}

static Mesh *try_mesh(const HsStudy *study, const HsRim *rim, GError **error) {
  if (!check_rim(rim, error))
    return NULL;
  g_autoptr(Mesh) mesh = domain_mesh(&study->domain, rim, grading_for(study, rim), error);
  HsVec2 place;
  if (mesh && hs_mesh_quality(&mesh->view, &place) >= USABLE_QUALITY)
    return g_steal_pointer(&mesh);
  if (mesh)
    hs_fail(error, HS_ERROR_INPUT, "the cell at (%.6g, %.6g) is inverted or all but flat", place.x, place.y);
  g_prefix_error(error, "cannot mesh the shape with %d rim nodes: ", rim->n_nodes);
  return NULL;
}

/* No count is tried whose mesh would have more than this fraction of the limit on nodes. */
static const double MOST_TRIED_SHARE = 0.1;

/* The first mesh that can be made with more nodes than `count`, or NULL. `found` gets its count. */
static Mesh *try_more_nodes(const HsStudy *study, int count, int *found) {
  while ((count = round_up_to_edges(study->domain.order, MORE_NODES * count)) <= MOST_TRIED_RIM_NODES) {
    g_autoptr(HsRim) rim = domain_even_rim(&study->domain, count, study->settings.mesh.grading);
    if (!rim || mesh_estimate_nodes(rim, grading_for(study, rim)) > MOST_TRIED_SHARE * MAX_NODES)
      break;
    Mesh *mesh = try_mesh(study, rim, NULL);
    *found = count;
    if (mesh)
      return mesh;
  }
  return NULL;
}

/* Adds advice to a meshing error, and its place in the study file. `has_tried` says that more nodes have already
 * failed. */
static gboolean add_advice(const HsStudy *study, gboolean has_tried, GError **error) {
  int count = 0;
  g_autoptr(Mesh) mesh =
      has_tried || !error ? NULL : try_more_nodes(study, study->settings.mesh.boundary_nodes, &count);
  if (error) {
    g_autofree char *cause = (*error)->message;
    (*error)->message =
        mesh ? g_strdup_printf("%s; raise mesh.boundary_nodes: %d works", cause, count)
             : g_strdup_printf("%s; more nodes do not help, so smooth the outline, or widen it there", cause);
  }
  return node_prefix_error(study_node(study, mesh ? "mesh.boundary_nodes" : "shape"), error);
}

Mesh *study_first_mesh(const HsStudy *study, GError **error) {
  Mesh *mesh = study->first_mesh ? mesh_copy(study->first_mesh) : try_mesh(study, study->domain.rim, error);
  if (!mesh)
    add_advice(study, FALSE, error);
  return mesh;
}

static gboolean check_settings(const HsStudy *study, GError **error) {
  const MeshSection *mesh = &study->settings.mesh;
  const Node *location = study_node(study, "mesh.boundary_nodes");
  int least = least_loop_nodes(mesh->order) / 2 * (int)study->domain.outline->loops->len;
  if (mesh->boundary_nodes % mesh->order)
    return node_fail(location, error,
                     "mesh.boundary_nodes must be a multiple of mesh.order, %d, since each edge adds that many nodes",
                     mesh->order);
  if (mesh->boundary_nodes < least)
    return node_fail(location, error, "mesh.boundary_nodes must be at least %d for this many loops", least);
  return mesh->first == FIRST_EVEN || study->mesh_policy.adapts ||
         node_fail(study_node(study, "mesh.first"), error, "the remesher '%s' cannot adapt the first mesh",
                   study->settings.remesh->plugin->name);
}

static gboolean find_count(HsStudy *study, GError **error) {
  g_autoptr(GError) cause = NULL;
  int count = study->settings.mesh.boundary_nodes;
  if (!(study->first_mesh = try_mesh(study, study->domain.rim, &cause)) &&
      !(study->first_mesh = try_more_nodes(study, study->settings.mesh.boundary_nodes, &count))) {
    g_propagate_error(error, g_steal_pointer(&cause));
    return add_advice(study, TRUE, error);
  }
  rim_free(study->domain.rim);
  study->domain.rim = rim_copy(&study->first_mesh->view.rim);
  study->settings.mesh.boundary_nodes = count;
  return TRUE;
}

static void compare_areas(const HsStudy *study) {
  double surplus = domain_area_surplus(&study->domain);
  if (surplus < -NOTABLE_AREA_CHANGE && study->settings.mesh.first == FIRST_EVEN)
    hs_warn(study->config.log, "outline",
            "the rim encloses %.2g%% less than the outline's points do when joined by straight lines: "
            "mesh.boundary_nodes is low",
            -100 * surplus);
}

gboolean study_make_first_mesh(HsStudy *study, GError **error) {
  const MeshSection *mesh = &study->settings.mesh;
  if (!check_settings(study, error))
    return FALSE;
  for (guint l = 0; l < study->domain.outline->splines->len; l++)
    ((Spline *)study->domain.outline->splines->pdata[l])->offset = mesh->offset;
  if (!(study->domain.rim = domain_even_rim(&study->domain, mesh->boundary_nodes, mesh->grading)))
    return node_fail(study_node(study, "shape"), error,
                     "no rim of at most %d nodes can be laid in the chamber; the shape may just graze a wall",
                     MAX_RIM_NODES);
  if (!study_check_ports(study, error))
    return FALSE;
  double n_nodes = mesh_estimate_nodes(study->domain.rim, grading_for(study, study->domain.rim));
  if (n_nodes > MAX_NODES)
    return node_fail(
        study_node(study, "mesh.boundary_nodes"), error,
        "the mesh would have about %.2g nodes, past the limit of %d; lower mesh.boundary_nodes or raise mesh.grading",
        n_nodes, MAX_NODES);
  gboolean given = configuration_gives(&study->config, "mesh", "boundary_nodes");
  if (given ? !check_rim(study->domain.rim, error) && !add_advice(study, FALSE, error) : !find_count(study, error))
    return FALSE;
  Narrowing air_gap =
      rim_clearance(study->domain.rim, CONTACT_DISTANCE * hs_rim_radius(study->domain.rim)).narrowest[AIR_GAP];
  if (air_gap.width < CONTACT_DISTANCE * hs_rim_radius(study->domain.rim))
    return node_fail(study_node(study, "shape"), error, "the rim is in contact from the start, near (%.6g, %.6g)",
                     air_gap.place.x, air_gap.place.y);
  compare_areas(study);
  return TRUE;
}

HsState *study_initial_state(const HsStudy *study, GError **error) {
  Mesh *mesh = study_first_mesh(study, error);
  if (!mesh)
    return NULL;
  g_autoptr(HsState) empty = state_new(&study->model, mesh);
  return study_check_gap(study, empty, error) ? state_start(&study->model, mesh_copy(mesh), error) : NULL;
}
