/* What `heleshaw report` reads: series.csv, rims.csv and sweep.json. The input stands for each. */
#include "report/columns.h"
#include "sweep/cases.h"
#include "target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static char *folder = NULL;
  if (!folder)
    folder = g_dir_make_tmp("results-XXXXXX", NULL);
  g_autofree char *path = g_build_filename(folder, "sweep.json", NULL);
  g_assert_true(hs_file_write(path, data, size, NULL));
  g_autoptr(GError) error = NULL;
  g_autoptr(Columns) columns = columns_read(folder, "sweep.json", 5, &error);
  check_outcome(columns, error);
  g_assert_true(!columns || columns->values->len == (guint)(columns->n_rows * columns->n_columns));
  g_clear_error(&error);
  g_autoptr(Sweep) sweep = sweep_gather(folder, &error);
  check_outcome(sweep, error);
  return 0;
}
