#include "stepping/scales.h"

#include "state/state.h"

ErrorScales scales_new(int n_fields) {
  return (ErrorScales){.n_fields = n_fields,
                       .peaks = g_new0(double, n_fields),
                       .mesh_errors = g_new0(double, n_fields),
                       .rates = g_new0(double, n_fields)};
}

void scales_clear(ErrorScales *scales) {
  g_free(scales->peaks);
  g_free(scales->mesh_errors);
  g_free(scales->rates);
}

void scales_archive(ErrorScales *scales, Archive *archive) {
  archive_real(archive, "travelled", &scales->travelled, REQUIRED_KEY);
  archive_reals(archive, "field_peaks", scales->peaks, scales->n_fields, REQUIRED_KEY);
  archive_reals(archive, "field_errors", scales->mesh_errors, scales->n_fields, OPTIONAL_KEY);
  archive_reals(archive, "rates", scales->rates, scales->n_fields, OPTIONAL_KEY);
}

void scales_note_peaks(ErrorScales *scales, const HsState *state) {
  for (int f = FIRST_DECLARED_FIELD; f < scales->n_fields; f++)
    for (int i = 0; i < state->mesh->view.n_nodes; i++)
      scales->peaks[f] = fmax(scales->peaks[f], fabs(state->fields[f][i]));
}
