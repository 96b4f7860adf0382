#include "stepping/scales.h"

#include "state/state.h"

ErrorScales scales_new(int n_fields, double radius) {
  return (ErrorScales){.first_radius = radius,
                       .n_fields = n_fields,
                       .mesh_errors = g_new0(double, n_fields),
                       .rates = g_new0(double, n_fields)};
}

void scales_clear(ErrorScales *scales) {
  g_free(scales->mesh_errors);
  g_free(scales->rates);
}

void scales_archive(ErrorScales *scales, Archive *archive) {
  archive_real(archive, "travelled", &scales->travelled, REQUIRED_KEY);
  archive_real(archive, "first_radius", &scales->first_radius, OPTIONAL_KEY);
  archive_real(archive, "path", &scales->path, OPTIONAL_KEY);
  archive_real(archive, "growth", &scales->growth, OPTIONAL_KEY);
  archive_reals(archive, "field_errors", scales->mesh_errors, scales->n_fields, OPTIONAL_KEY);
  archive_reals(archive, "rates", scales->rates, scales->n_fields, OPTIONAL_KEY);
}

/* Corners and new tips soon relax and keep no error, so the curvature counts only up to this over the first radius.
 */
static const double MOST_CURVATURE = 6;

static double path_of(const ErrorScales *scales, const HsRim *before, const HsRim *after) {
  g_autofree HsVec2 *normals = g_new(HsVec2, after->n_nodes);
  hs_rim_normals(after, normals);
  double path = 0;
  for (int i = 0; i < after->n_nodes; i++)
    path = fmax(path, fabs(hs_dot(hs_sub(after->x[i], before->x[i]), normals[i])) *
                          fmin(hs_rim_bend(after, i), MOST_CURVATURE / scales->first_radius));
  return path;
}

double scales_change_of(const ErrorScales *scales, const HsState *before, const HsState *after) {
  double change = path_of(scales, state_rim(before), state_rim(after));
  for (int f = FIRST_DECLARED_FIELD; f < hs_state_n_fields(before); f++)
    for (int i = 0; before->peaks[f] > 0 && i < before->mesh->view.n_nodes; i++)
      change = MAX(change, fabs(after->fields[f][i] - before->fields[f][i]) / before->peaks[f]);
  return change;
}

void scales_note_step(ErrorScales *scales, const HsRim *before, const HsRim *after) {
  double longest_move = 0;
  for (int i = 0; i < after->n_nodes; i++)
    longest_move = fmax(longest_move, hs_distance(after->x[i], before->x[i]));
  scales->travelled += longest_move;
  scales->path += path_of(scales, before, after);
  scales->growth = hs_rim_radius(after) / scales->first_radius;
}

/* The errors of a path of this length stay within the accuracy without any tightening. */
static const double SHORT_PATH = 2;
/* The tightening goes as this power of the path. Above 1, the errors of even an endless path have a finite sum. */
static const double TIGHTENING_POWER = 1.2;
/* The limit on the tightening, which keeps the cost of a very long run in proportion to its length. */
static const double MOST_TIGHTENING = 100;

/* A study is refined for the sake of an instability, which amplifies the early errors most. Its late ones therefore
 * need less tightening. Errors are allowed in proportion to the present radius, while the accuracy refers to the first,
 * so the tightening is at least their ratio. */
double scales_tightening(const ErrorScales *scales, double refinement) {
  double for_path = pow(scales->path / SHORT_PATH, TIGHTENING_POWER) / sqrt(refinement);
  return CLAMP(fmax(for_path, scales->growth), 1, MOST_TIGHTENING);
}
