/* The even rim of a study, and its mesh. */
#include "base/bounds.h"
#include "base/log.h"
#include "mesh/lay.h"
#include "study/study.h"

/* A count that does not work is raised by this factor, until the rim has this many nodes. */
static const double MORE_NODES = 1.25;
enum { MOST_TRIED = 20000 };
/* A cell below this quality would end the run at once. */
static const double USABLE_QUALITY = 0.015;

/* A chamber without a free rim has its walls spaced as a disc of its area would be. */
HsRim *study_even_rim(const HsStudy *study, int n_nodes) {
  const MeshSection *mesh = &study->settings.mesh;
  if (!study->chamber)
    return outline_rim(study->outline, mesh->order, n_nodes);
  gboolean full = study->arcs->len == 0;
  double edge = mesh->order * (full ? 2 * sqrt(G_PI * study->chamber->area) : study_free_length(study)) / n_nodes;
  g_autoptr(Sizes) sizes = lay_even_sizes(study->arcs, study->chamber, edge, full ? edge : mesh->grading * edge);
  return lay_arcs(study_layout(study), sizes, NULL);
}

static gboolean check_rim(const HsRim *rim, GError **error) {
  Clearance clearance = rim_clearance(rim, 0);
  HsVec2 x = clearance.crosses ? clearance.crossing : clearance.coarsest.place;
  return !(clearance.crosses || is_too_thin_to_mesh(clearance.coarsest) || !(hs_rim_area(rim) > 0)) ||
         hs_fail(error, HS_ERROR_INPUT, "%d rim nodes are too few for the outline near (%.6g, %.6g)", rim->n_nodes, x.x,
                 x.y);
}

/* An even mesh that will be adapted need not be finer inside than the usual one, however many nodes its rim takes. */
static double grading_for(const HsStudy *study, const HsRim *rim) {
  const MeshSection *mesh = &study->settings.mesh;
  double spacings = 2 * G_PI * hs_rim_radius(rim) / rim_mean_spacing(rim);
  return mesh->grading *
         (mesh->first == FIRST_ADAPTED ? fmax(spacings / MAX(study->goal.usual_nodes, LOOP_NODES), 1) : 1);
}

static Mesh *try_mesh(const HsStudy *study, const HsRim *rim, GError **error) {
  if (!check_rim(rim, error))
    return NULL;
  g_autoptr(Mesh) mesh = study->chamber ? mesh_generate(rim, grading_for(study, rim), error)
                                        : outline_mesh(study->outline, rim, grading_for(study, rim), error);
  HsVec2 place;
  if (mesh && hs_mesh_quality(&mesh->view, &place) >= USABLE_QUALITY)
    return g_steal_pointer(&mesh);
  if (mesh)
    hs_fail(error, HS_ERROR_INPUT, "the cell at (%.6g, %.6g) is inverted or all but flat", place.x, place.y);
  g_prefix_error(error, "cannot mesh the shape with %d rim nodes: ", rim->n_nodes);
  return NULL;
}

/* The first mesh that can be made with more nodes than `count`, or NULL. `found` gets its count. */
static Mesh *try_more_nodes(const HsStudy *study, int count, int *found) {
  while ((count = 2 * (int)ceil(MORE_NODES * count / 2)) <= MOST_TRIED) {
    g_autoptr(HsRim) rim = study_even_rim(study, count);
    if (!rim || mesh_estimate_nodes(rim, grading_for(study, rim)) > 0.1 * MAX_NODES)
      break;
    Mesh *mesh = try_mesh(study, rim, NULL);
    *found = count;
    if (mesh)
      return mesh;
  }
  return NULL;
}

/* Adds to an error what would mend it, and its place. */
static gboolean advise(const HsStudy *study, gboolean has_tried, GError **error) {
  int count = 0;
  g_autoptr(Mesh) mesh =
      has_tried || !error ? NULL : try_more_nodes(study, study->settings.mesh.boundary_nodes, &count);
  if (error) {
    g_autofree char *cause = (*error)->message;
    (*error)->message =
        mesh ? g_strdup_printf("%s; raise mesh.boundary_nodes: %d works", cause, count)
             : g_strdup_printf("%s; more nodes do not help, so smooth the outline, or widen it there", cause);
  }
  return node_blame(node_nearest(study->root, mesh ? "mesh.boundary_nodes" : "shape"), error);
}

Mesh *study_first_mesh(const HsStudy *study, GError **error) {
  Mesh *mesh = study->mesh ? mesh_copy(study->mesh) : try_mesh(study, study->rim, error);
  if (!mesh)
    advise(study, FALSE, error);
  return mesh;
}

static gboolean check_settings(const HsStudy *study, GError **error) {
  const MeshSection *mesh = &study->settings.mesh;
  const Node *place = node_nearest(study->root, "mesh.boundary_nodes");
  int least = LOOP_NODES / 2 * (int)study->outline->loops->len;
  if (mesh->boundary_nodes % mesh->order)
    return node_fail(place, error, "mesh.boundary_nodes must be even at order 2, where each edge has a middle node");
  if (mesh->boundary_nodes < least)
    return node_fail(place, error, "mesh.boundary_nodes must be at least %d for this many loops", least);
  return mesh->first == FIRST_EVEN || study_adapts_mesh(study) ||
         node_fail(node_nearest(study->root, "mesh.first"), error, "the remesher '%s' cannot adapt the first mesh",
                   study->settings.remesh->plugin->name);
}

static gboolean find_count(HsStudy *study, GError **error) {
  g_autoptr(GError) cause = NULL;
  int count = study->settings.mesh.boundary_nodes;
  if (!(study->mesh = try_mesh(study, study->rim, &cause)) &&
      !(study->mesh = try_more_nodes(study, study->settings.mesh.boundary_nodes, &count))) {
    g_propagate_error(error, g_steal_pointer(&cause));
    return advise(study, TRUE, error);
  }
  rim_free(study->rim);
  study->rim = rim_copy(&study->mesh->view.rim);
  study->settings.mesh.boundary_nodes = count;
  return TRUE;
}

static void compare_areas(const HsStudy *study) {
  double surplus = hs_rim_area(study->rim) / study->outline->polygon_area - 1;
  if (!study_has_walls(study) && fabs(surplus) > 0.01 && (surplus > 0 || study->settings.mesh.first == FIRST_EVEN))
    hs_warn(study->log, "outline",
            "the rim encloses %.2g%% %s than the outline's points do when joined by straight lines: %s",
            100 * fabs(surplus), surplus > 0 ? "more" : "less",
            surplus > 0 ? "they were taken as samples of a smooth curve" : "mesh.boundary_nodes is low");
}

gboolean study_make_first_mesh(HsStudy *study, GError **error) {
  const MeshSection *mesh = &study->settings.mesh;
  if (!check_settings(study, error))
    return FALSE;
  for (guint l = 0; l < study->outline->splines->len; l++)
    ((Spline *)study->outline->splines->pdata[l])->offset = mesh->offset;
  if (!(study->rim = study_even_rim(study, mesh->boundary_nodes)))
    return node_fail(node_nearest(study->root, "shape"), error,
                     "no rim of at most %d nodes can be laid in the chamber; the shape may just graze a wall",
                     MAX_RIM_NODES);
  if (!study_check_ports(study, error))
    return FALSE;
  double n_nodes = mesh_estimate_nodes(study->rim, grading_for(study, study->rim));
  if (n_nodes > MAX_NODES)
    return node_fail(
        node_nearest(study->root, "mesh.boundary_nodes"), error,
        "the mesh would have about %.2g nodes, past the limit of %d; lower mesh.boundary_nodes or raise mesh.grading",
        n_nodes, MAX_NODES);
  gboolean given = node_get(node_get(study->root, "mesh"), "boundary_nodes") != NULL;
  if (given ? !check_rim(study->rim, error) && !advise(study, FALSE, error) : !find_count(study, error))
    return FALSE;
  Gap gap = rim_clearance(study->rim, CONTACT_GAP * hs_rim_radius(study->rim)).narrowest[ACROSS_AIR];
  if (gap.width < CONTACT_GAP * hs_rim_radius(study->rim))
    return node_fail(node_nearest(study->root, "shape"), error,
                     "the rim is in contact from the start, near (%.6g, %.6g)", gap.place.x, gap.place.y);
  compare_areas(study);
  return TRUE;
}
