#include "analysis/branch.h"

#include <heleshaw/vec2.h>

Branch branch_new(void) {
  return (Branch){.direction = g_array_new(FALSE, TRUE, sizeof(double)),
                  .real_parts = g_array_new(FALSE, TRUE, sizeof(double)),
                  .first_eigenvalues = g_array_new(FALSE, TRUE, sizeof(HsVec2)),
                  .specials = g_array_new(FALSE, TRUE, sizeof(SpecialPoint))};
}

void branch_clear(Branch *branch) {
  g_array_unref(branch->direction);
  g_array_unref(branch->real_parts);
  g_array_unref(branch->first_eigenvalues);
  g_array_unref(branch->specials);
}

void branch_archive(Branch *branch, Archive *archive) {
  archive_integer(archive, "branch.n_points", &branch->n_points, OPTIONAL_KEY);
  archive_integer(archive, "branch.first_frame", &branch->first_frame, OPTIONAL_KEY);
  archive_integer(archive, "branch.has_switched", &branch->has_switched, OPTIONAL_KEY);
  archive_integer(archive, "branch.is_complete", &branch->is_complete, OPTIONAL_KEY);
  archive_integer(archive, "branch.is_round", &branch->is_round, OPTIONAL_KEY);
  archive_integer(archive, "branch.unstable", &branch->unstable, OPTIONAL_KEY);
  archive_real(archive, "branch.value", &branch->value, OPTIONAL_KEY);
  archive_real(archive, "branch.arc_step", &branch->arc_step, OPTIONAL_KEY);
  archive_real(archive, "branch.time_step", &branch->time_step, OPTIONAL_KEY);
  archive_list(archive, "branch.direction", branch->direction);
  archive_list(archive, "branch.growths", branch->real_parts);
  archive_list(archive, "branch.first_eigenvalues", branch->first_eigenvalues);
  archive_list(archive, "branch.specials", branch->specials);
}
