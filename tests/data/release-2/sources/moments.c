/* A monitor that integrates over the cells. For frame K it writes moments/K.txt, which has the time, the elements'
 * order, the area, and the polar moment, which is the integral of x^2 + y^2. */
#include <heleshaw/fem.h>
#include <heleshaw/monitor.h>
#include <heleshaw/text.h>

static gboolean write_moments(gpointer self, const HsFrame *frame, GError **error) {
  const HsMesh *mesh = hs_state_mesh(frame->state);
  double area = 0, polar_moment = 0;
  for (int c = 0; c < mesh->n_cells; c++) {
    HsCell cell;
    hs_cell_at(&cell, mesh, c);
    for (int k = 0; k < cell.n_points; k++) {
      HsVec2 x = hs_cell_vector(&cell, k, mesh->x);
      area += cell.weight[k];
      polar_moment += cell.weight[k] * hs_dot(x, x);
    }
  }
  g_autofree char *name = g_strdup_printf("moments/%d.txt", frame->index);
  g_autofree char *path = hs_frame_claim_file(frame, name, error);
  g_autoptr(GString) text = g_string_new(NULL);
  g_string_printf(text, "%.17g %d %.17g %.17g\n", hs_state_time(frame->state), mesh->order, area, polar_moment);
  return path && hs_file_write(path, text->str, text->len, error);
}

static const HsMonitorOps operations = {.frame = write_moments};

HS_PLUGIN(HS_MONITOR, "moments", operations, .summary = "writes the area and the polar moment of each frame");
