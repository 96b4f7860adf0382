#include "state/drops.h"

#include "model/gap.h"
#include "rim/rim.h"
#include "state/state.h"

/* Integrals over the rim of one drop. The moments are about node 0. */
typedef struct {
  double area, length, area_rate;
  HsVec2 moment, moment_rate;
} Moments;

/* The drop that reaches the far circle, or -1. */
static int unbounded_drop(const HsMesh *mesh) {
  for (int l = 0; l < mesh->rim.n_loops; l++)
    if (rim_is_far(&mesh->rim, mesh->rim.loop_start[l]))
      return mesh->drop[mesh->rim.loop_start[l]];
  return -1;
}

/* Without the far circle, the moments of an unbounded fluid are minus those of all that it surrounds. This leaves those
 * of the air, which results report in place of the fluid's. */
static void add_obstacles(const HsMesh *mesh, Moments *moments) {
  const FarCircle *far = &rim_chamber(&mesh->rim)->far;
  moments->area += far->obstacle_area;
  moments->moment = hs_add(moments->moment, hs_add_scaled(far->obstacle_moment, -far->obstacle_area, mesh->x[0]));
}

/* Returns the moments of each drop, followed by those of all the fluid. The rates are zero if `rim_velocity` is
 * NULL. */
static Moments *measure_moments(const HsMesh *mesh, const HsVec2 *rim_velocity) {
  Moments *moments = g_new0(Moments, mesh->n_drops + 1);
  for (int e = 0; e < mesh->rim.n_edges; e++) {
    if (rim_is_far(&mesh->rim, mesh->order * e))
      continue;
    Edge edge;
    edge_at(&edge, &mesh->rim, e);
    for (int k = 0; k < edge.n_points; k++) {
      HsVec2 r = hs_sub(edge_vector(&edge, k, mesh->x), mesh->x[0]);
      double twice_area = edge.weight[k] * hs_dot(r, edge.normal[k]);
      double flux = rim_velocity ? edge.weight[k] * hs_dot(edge_vector(&edge, k, rim_velocity), edge.normal[k]) : 0;
      Moments *both[] = {&moments[mesh->drop[edge.nodes[0]]], &moments[mesh->n_drops]};
      for (int i = 0; i < 2; i++)
        *both[i] = (Moments){.area = both[i]->area + twice_area / 2,
                             .length = both[i]->length + (hs_rim_edge_is_free(&mesh->rim, e) ? edge.weight[k] : 0),
                             .area_rate = both[i]->area_rate + flux,
                             .moment = hs_add_scaled(both[i]->moment, twice_area / 3, r),
                             .moment_rate = hs_add_scaled(both[i]->moment_rate, flux, r)};
    }
  }
  if (unbounded_drop(mesh) >= 0) {
    add_obstacles(mesh, &moments[unbounded_drop(mesh)]);
    add_obstacles(mesh, &moments[mesh->n_drops]);
  }
  return moments;
}

void measure_drop_velocities(const HsMesh *mesh, const HsVec2 *rim_velocity, HsVec2 *velocities) {
  g_autofree Moments *moments = measure_moments(mesh, rim_velocity);
  for (int d = 0; d <= mesh->n_drops; d++) {
    Moments m = moments[d];
    velocities[d] = hs_scale(1 / m.area, hs_add_scaled(m.moment_rate, -m.area_rate / m.area, m.moment));
  }
}

DropShape *measure_drops(const HsMesh *mesh) {
  g_autofree Moments *moments = measure_moments(mesh, NULL);
  DropShape *shapes = g_new0(DropShape, mesh->n_drops);
  for (int d = 0; d < mesh->n_drops; d++)
    shapes[d] = (DropShape){.perimeter = moments[d].length,
                            .centroid = hs_add_scaled(mesh->x[0], 1 / moments[d].area, moments[d].moment)};
  for (int l = 0; l < mesh->rim.n_loops; l++)
    if (!rim_is_far(&mesh->rim, mesh->rim.loop_start[l]))
      shapes[mesh->drop[mesh->rim.loop_start[l]]].area += hs_rim_loop_area(&mesh->rim, l);
  int d = unbounded_drop(mesh);
  if (d >= 0)
    shapes[d].area = -shapes[d].area - rim_chamber(&mesh->rim)->far.obstacle_area;
  return shapes;
}

double *measure_drop_volumes(const HsState *state) {
  const HsMesh *mesh = &state->mesh->view;
  double *volumes = g_new0(double, mesh->n_drops);
  if (state->model->gap.varies_in_place) {
    g_autofree double *of_loops = gap_loop_volumes(state->model, &mesh->rim, state->time);
    for (int l = 0; l < mesh->rim.n_loops; l++)
      volumes[mesh->drop[mesh->rim.loop_start[l]]] += of_loops[l];
    return volumes;
  }
  g_autofree DropShape *shapes = measure_drops(mesh);
  for (int d = 0; d < mesh->n_drops; d++)
    volumes[d] = shapes[d].area * gap_at(state->model, shapes[d].centroid, state->time);
  return volumes;
}

double measure_volume(const HsState *state) {
  g_autofree double *volumes = measure_drop_volumes(state);
  double sum = 0;
  for (int d = 0; d < state->mesh->view.n_drops; d++)
    sum += volumes[d];
  return sum;
}

double *measure_drop_masses(const HsState *state, int field) {
  const HsMesh *mesh = &state->mesh->view;
  if (state_field_support(state, field) == IN_BULK)
    return state_masses(state, field);
  g_autofree double *of_loops = state_masses(state, field);
  double *masses = g_new0(double, mesh->n_drops);
  for (int l = 0; l < mesh->rim.n_loops; l++)
    masses[mesh->drop[mesh->rim.loop_start[l]]] += of_loops[l];
  return masses;
}
