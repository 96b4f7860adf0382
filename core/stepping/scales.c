#include "stepping/scales.h"

ErrorScales scales_new(int n_fields) {
  return (ErrorScales){
      .n_fields = n_fields, .mesh_errors = g_new0(double, n_fields), .rates = g_new0(double, n_fields)};
}

void scales_clear(ErrorScales *scales) {
  g_free(scales->mesh_errors);
  g_free(scales->rates);
}

void scales_archive(ErrorScales *scales, Archive *archive) {
  archive_real(archive, "travelled", &scales->travelled, REQUIRED_KEY);
  archive_reals(archive, "field_errors", scales->mesh_errors, scales->n_fields, OPTIONAL_KEY);
  archive_reals(archive, "rates", scales->rates, scales->n_fields, OPTIONAL_KEY);
}
