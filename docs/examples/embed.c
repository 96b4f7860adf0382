/* Steps a study in memory, and prints the time, the area and the mean pressure after each step.
 *
 * Build: cc embed.c -o embed $(pkg-config --cflags --libs heleshaw)
 * Usage: embed STUDY [key.path=value]... */
#include <heleshaw/heleshaw.h>
#include <locale.h>

int main(int argc, char **argv) {
  (void)setlocale(LC_ALL, ""); /* for this program's output; the library does not depend on the locale */
  g_autoptr(GError) error = NULL;
  HsStudy *study =
      argc > 1 ? hs_study_load_for_orders(argv[1], (const char *const *)argv + 2, HS_ALL_ORDERS, &error) : NULL;
  g_autoptr(HsRun) run = study ? hs_run_new(study, NULL, HS_START_NEW, &error) : NULL;
  if (!run) {
    g_printerr("%s\n", error ? error->message : "usage: embed STUDY [key.path=value]...");
    return 2;
  }
  HsStatus status = HS_RUNNING;
  while (status == HS_RUNNING) {
    status = hs_run_step(run);
    const HsState *state = hs_run_state(run);
    const HsMesh *mesh = hs_state_mesh(state);
    double area = hs_rim_area(&mesh->rim);
    double mean_pressure = hs_integral(mesh, hs_state_field(state, HS_FIELD_PRESSURE)) / area;
    g_print("%.10g %.10g %.10g\n", hs_state_time(state), area, mean_pressure);
  }
  for (const char *warning; (warning = hs_run_take_warning(run));)
    g_printerr("warning: %s\n", warning);
  g_printerr("%s\n", hs_run_reason(run));
  return hs_run_finish(run) == HS_COMPLETED ? 0 : 1;
}
