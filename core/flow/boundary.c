/* On a wall, u.n = 0 is the natural condition of the pressure's equation, and a port's flux is a part of (s, q). Where
 * the velocity is an unknown in the bulk, adding <p, v.n> on the walls makes that condition natural too.
 *
 * The wall pulls on a contact point with the tension of a rim that meets it at the contact angle, and a penalty keeps
 * the point on the wall. On a wall that bends away, that force rotates as the point moves, and resists the motion. This
 * resistance is stiff on a rounded corner, so it is treated implicitly. A penalty also imposes a port's pressure, and
 * the far circle has the term -<M p, q> / radius. Trapped air has one more unknown, its pressure P, which adds <P,
 * v.n>, and whose equation keeps its volume.
 *
 * A scheme with a local basis moves the rim's nodes apart from the fluid. Its contact points get no penalty on the
 * moving end of a channel, so that they can travel with the rest of the rim. */
#include "flow/boundary.h"

#include "flow/local_basis.h"
#include "flow/pressure_level.h"
#include "rim/contact.h"
#include "rim/rim.h"

/* The penalty that keeps a contact point on its wall, over the size of the other terms of its equation. */
static const double CONTACT_PENALTY = 1e7;
/* The penalty that imposes a port's pressure, over the mobility, which is the size of the other terms of its
 * equation. */
static const double PORT_PENALTY = 1e10;

static int pressure_unknown(const HsSystem *system, int node) { return 2 * system->n_velocities + node; }

/* A node's block has its velocity, its pressure, and that of the air beside it. */
enum { ALONG, ACROSS, PRESSURE, AIR, NODE_SIZE };

static HsMatrix *node_matrix(const HsSystem *system, const HsStep *step) {
  const HsRim *rim = &step->mesh->rim;
  g_autofree int(*unknowns)[NODE_SIZE] = g_malloc_n(rim->n_nodes, sizeof *unknowns);
  for (int i = 0; i < rim->n_nodes; i++) {
    unknowns[i][ALONG] = 2 * i;
    unknowns[i][ACROSS] = 2 * i + 1;
    unknowns[i][PRESSURE] = pressure_unknown(system, i);
    unknowns[i][AIR] = rim->air[i] < 0 ? -1 : pressure_unknown(system, step->mesh->n_nodes + rim->air[i]);
  }
  return hs_matrix_new(step->workspace, HS_SYMMETRIC, system->n_unknowns, rim->n_nodes, NODE_SIZE, unknowns[0]);
}

static void add_velocity_terms(const HsSystem *system, const HsStep *step, int i, HsVec2 area,
                               double block[][NODE_SIZE]) {
  const HsRim *rim = &step->mesh->rim;
  const HsForcing *forcing = step->forcing;
  if (!hs_rim_is_free(rim, i) && !system->in_bulk)
    block[ALONG][ALONG] = block[ACROSS][ACROSS] = 1;
  if (hs_rim_is_contact(rim, i) && !(system->directions && contact_is_on_moving_end(rim, i))) {
    double h = hs_norm(area);
    double size = h * h / forcing->mobility[i] + step->dt * step->surface_tension * forcing->tension[i] / h +
                  h * forcing->drag[i];
    WallPoint on_wall = contact_wall_point(rim, i);
    double wall_curvature = fmax(-path_curvature(chamber_path(rim_chamber(rim), on_wall.section), on_wall.u), 0);
    double wall_stiffness =
        step->dt * step->surface_tension * forcing->tension[i] * sin(step->contact_angle) * wall_curvature;
    HsVec2 normal = in_local_basis(system, i, hs_right(on_wall.tangent));
    block[ALONG][ALONG] = wall_stiffness + CONTACT_PENALTY * size * normal.x * normal.x;
    block[ALONG][ACROSS] = CONTACT_PENALTY * size * normal.x * normal.y;
    block[ACROSS][ACROSS] = wall_stiffness + CONTACT_PENALTY * size * normal.y * normal.y;
  }
  if (hs_rim_trapped_air(rim, i) >= 0) {
    block[ALONG][AIR] = in_local_basis(system, i, area).x;
    block[ACROSS][AIR] = in_local_basis(system, i, area).y;
  }
}

/* Vented air has the pressure zero. The level of a floating component (see pressure_level.h) is fixed by giving its
 * representative the pressure zero too. */
static void assemble_nodes(const HsSystem *system, const HsStep *step, HsMatrix *matrix) {
  const HsMesh *mesh = step->mesh;
  const HsRim *rim = &mesh->rim;
  g_autofree HsVec2 *areas = g_new(HsVec2, rim->n_nodes);
  g_autofree int *components = floating_components(step);
  hs_rim_area_gradient(rim, areas);
  hs_matrix_clear(matrix);
  for (int i = 0; i < rim->n_nodes; i++) {
    double block[NODE_SIZE][NODE_SIZE] = {{0}}, mobility = step->forcing->mobility[i];
    add_velocity_terms(system, step, i, areas[i], block);
    if (has_port_pressure(rim, i))
      block[PRESSURE][PRESSURE] =
          -mobility * (rim_is_far(rim, i) ? hs_norm(areas[i]) / rim_chamber(rim)->far.radius : PORT_PENALTY);
    if (components[mesh->drop[i]] == mesh->drop[i]) {
      block[PRESSURE][PRESSURE] = -mobility;
      components[mesh->drop[i]] = -1;
    }
    int body = mesh->n_drops + rim->air[i];
    if (rim->air[i] >= 0 && (!rim->trapped[rim->air[i]] || components[body] == body))
      block[AIR][AIR] = -mobility;
    hs_matrix_add(matrix, i, &block[0][0], NODE_SIZE);
  }
}

/* An edge's block has the velocities at its two ends, and then the two pressures. */
enum { FIRST_PRESSURE = 4, EDGE_SIZE = 6 };

static HsMatrix *edge_matrix(const HsSystem *system, const HsStep *step) {
  const HsRim *rim = &step->mesh->rim;
  g_autofree int(*unknowns)[EDGE_SIZE] = g_malloc_n(rim->n_edges, sizeof *unknowns);
  for (int e = 0; e < rim->n_edges; e++)
    for (int k = 0; k < EDGE_SIZE; k++) {
      int node = k == 2 || k == 3 || k == 5 ? rim->next[e] : e;
      unknowns[e][k] = k < FIRST_PRESSURE ? 2 * node + k % 2 : pressure_unknown(system, node);
    }
  return hs_matrix_new(step->workspace, HS_SYMMETRIC, system->n_unknowns, rim->n_edges, EDGE_SIZE, unknowns[0]);
}

static void assemble_edges(const HsStep *step, HsMatrix *matrix) {
  const HsRim *rim = &step->mesh->rim;
  hs_matrix_clear(matrix);
  for (int e = 0; e < rim->n_edges; e++) {
    HsVec2 area = hs_right(hs_sub(rim->x[rim->next[e]], rim->x[e]));
    double block[EDGE_SIZE][EDGE_SIZE] = {{0}};
    for (int i = 0; !hs_rim_edge_is_free(rim, e) && i < FIRST_PRESSURE; i++)
      for (int b = 0; b < 2; b++)
        block[i][FIRST_PRESSURE + b] = (i % 2 ? area.y : area.x) / (i / 2 == b ? 3 : 6);
    hs_matrix_add(matrix, e, &block[0][0], EDGE_SIZE);
  }
}

const Boundary *boundary_assemble(const HsSystem *system, const HsStep *step) {
  Boundary *boundary = hs_workspace_cache(step->workspace, "hs.boundary", sizeof *boundary);
  if (!rim_is_in_chamber(&step->mesh->rim))
    return boundary;
  if (!boundary->nodes)
    *boundary =
        (Boundary){.nodes = node_matrix(system, step), .edges = system->in_bulk ? edge_matrix(system, step) : NULL};
  assemble_nodes(system, step, boundary->nodes);
  if (boundary->edges)
    assemble_edges(step, boundary->edges);
  return boundary;
}

void boundary_add_load(HsSystem *system, const HsStep *step) {
  const HsRim *rim = &step->mesh->rim;
  HsVec2 *force = hs_system_velocities(system->load);
  double *outflow = hs_system_pressures(system, system->load);
  for (int i = 0; i < rim->n_nodes; i++) {
    if (has_port_pressure(rim, i))
      outflow[i] -= PORT_PENALTY * step->forcing->mobility[i] * step->forcing->rim_pressure[i];
    if (!hs_rim_is_contact(rim, i))
      continue;
    double towards_dry = rim->kind[i] == HS_RIM_FREE ? 1 : -1;
    double angle = contact_angle_at(rim, i, step->contact_angle);
    HsVec2 pull = hs_turn(hs_vec2(towards_dry * cos(angle), -sin(angle)), hs_rim_wall_tangent(rim, i));
    force[i] = hs_add_scaled(force[i], step->surface_tension * step->forcing->tension[i], pull);
  }
  for (int body = 0; body < rim->n_air; body++)
    outflow[step->mesh->n_nodes + body] = rim->trapped[body] ? -step->forcing->air_inflow[body] : 0;
}

void boundary_set_pressures(HsSystem *system, const HsStep *step) {
  for (int i = 0; i < step->mesh->rim.n_nodes; i++)
    if (has_port_pressure(&step->mesh->rim, i) && !rim_is_far(&step->mesh->rim, i))
      hs_system_pressures(system, system->unknowns)[i] = step->forcing->rim_pressure[i];
}
