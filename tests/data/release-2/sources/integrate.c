/* Steps a study in memory, with HsCell, HsEdge and HsLocation on its own stack. It prints a CSV row for the start and
 * for each step: the sizes of the elements, integrals over the cells and over the rim, and the field c at two probes.
 * The polar moment is the integral of x^2 + y^2.
 *
 * Usage: integrate STUDY [key.path=value]... */
#include <heleshaw/heleshaw.h>

enum { N_PROBES = 2 };
static const HsVec2 PROBES[N_PROBES] = {{0.3, 0.1}, {-0.5, 0.6}};

static void print_cell_integrals(const HsMesh *mesh, const double *field) {
  double area = 0, polar_moment = 0, squared_gradient = 0;
  int most_nodes = 0;
  for (int c = 0; c < mesh->n_cells; c++) {
    HsCell cell;
    hs_cell_at(&cell, mesh, c);
    most_nodes = MAX(most_nodes, cell.n_nodes);
    for (int k = 0; k < cell.n_points; k++) {
      HsVec2 x = hs_cell_vector(&cell, k, mesh->x), gradient = hs_cell_gradient(&cell, k, field);
      area += cell.weight[k];
      polar_moment += cell.weight[k] * hs_dot(x, x);
      squared_gradient += cell.weight[k] * hs_dot(gradient, gradient);
    }
  }
  g_print(",%d,%.17g,%.17g,%.17g", most_nodes, area, polar_moment, squared_gradient);
}

/* The area follows from the divergence theorem. */
static void print_rim_integrals(const HsRim *rim) {
  double area = 0, perimeter = 0;
  int most_nodes = 0;
  for (int e = 0; e < rim->n_edges; e++) {
    HsEdge edge;
    hs_edge_at(&edge, rim, e);
    most_nodes = MAX(most_nodes, edge.n_nodes);
    for (int k = 0; k < edge.n_points; k++) {
      area += edge.weight[k] * hs_dot(hs_edge_vector(&edge, k, rim->x), edge.normal[k]) / 2;
      perimeter += edge.weight[k];
    }
  }
  g_print(",%d,%.17g,%.17g", most_nodes, area, perimeter);
}

static void print_probes(const HsMesh *mesh, const double *field) {
  HsLocation locations[N_PROBES];
  hs_mesh_locate(mesh, N_PROBES, PROBES, locations);
  for (int p = 0; p < N_PROBES; p++) {
    double value = locations[p].inside ? 0 : NAN;
    for (int a = 0; locations[p].inside && a < mesh->nodes_per_cell; a++)
      value += locations[p].basis[a] * field[hs_mesh_cell(mesh, locations[p].cell)[a]];
    g_print(",%.17g", value);
  }
}

static void print_row(const HsState *state) {
  const HsMesh *mesh = hs_state_mesh(state);
  const double *field = hs_state_field(state, hs_state_find_field(state, "c"));
  g_print("%.17g,%d", hs_state_time(state), mesh->order);
  print_cell_integrals(mesh, field);
  print_rim_integrals(&mesh->rim);
  print_probes(mesh, field);
  g_print("\n");
}

int main(int argc, char **argv) {
  g_autoptr(GError) error = NULL;
  HsStudy *study = argc > 1 ? hs_study_load(argv[1], (const char *const *)argv + 2, &error) : NULL;
  g_autoptr(HsRun) run = study ? hs_run_new(study, NULL, HS_START_NEW, &error) : NULL;
  if (!run || hs_state_find_field(hs_run_state(run), "c") < 0) {
    g_printerr("%s\n", error ? error->message : "usage: integrate STUDY [key.path=value]..., with a field c");
    return 2;
  }
  g_print("time,order,cell_nodes,area,polar_moment,squared_gradient,edge_nodes,rim_area,perimeter,probe_0,probe_1\n");
  print_row(hs_run_state(run));
  for (HsStatus status = HS_RUNNING; status == HS_RUNNING;) {
    status = hs_run_step(run);
    print_row(hs_run_state(run));
  }
  return hs_run_finish(run) == HS_COMPLETED ? 0 : 1;
}
