#include "stored_run.h"

#include "json.h"

#include <heleshaw/heleshaw.h>
#include <stdio.h>

enum { MAX_HEADER_BYTES = 1 << 14 };

/* A frame does not say which fields are defined only on the rim, but rims.csv has a column for each of them. */
static char **read_rim_columns(const char *directory) {
  g_autofree char *path = g_build_filename(directory, "rims.csv", NULL);
  char line[MAX_HEADER_BYTES] = "";
  FILE *file = fopen(path, "re");
  if (file && !fgets(line, sizeof line, file))
    line[0] = '\0';
  if (file)
    (void)fclose(file);
  const char *fields = strstr(line, ",x,y,");
  return g_strsplit_set(fields ? fields + strlen(",x,y,") : "", ",\r\n", -1);
}

StoredRun *stored_run_open(const char *directory, GError **error) {
  g_autoptr(GArray) times = hs_stored_frame_times(directory, error);
  if (times && times->len == 0)
    hs_fail(error, HS_ERROR_INPUT, "the run in %s has written no frame", directory);
  if (!times || times->len == 0)
    return NULL;
  g_autofree char *path = g_build_filename(directory, "chamber-walls.csv", NULL);
  GPtrArray *walls = hs_points_read(path, NULL);
  g_autoptr(JsonObject) summary = read_json(directory, "summary.json");
  StoredRun run = {.directory = directory,
                   .times = g_steal_pointer(&times),
                   .walls = walls ? walls : g_ptr_array_new(),
                   .rim_columns = read_rim_columns(directory),
                   .key = g_strdup(text_in(object_in(summary, "analysis"), "key")),
                   .branch = columns_read(directory, "branch.csv", G_MAXINT, NULL)};
  return g_memdup2(&run, sizeof run);
}

void stored_run_free(StoredRun *run) {
  g_array_unref(run->times);
  g_ptr_array_unref(run->walls);
  g_strfreev(run->rim_columns);
  g_free(run->key);
  g_clear_pointer(&run->branch, columns_free);
  g_free(run);
}

char *stored_run_caption(const StoredRun *run, int index) {
  const Columns *branch = run->branch;
  for (int row = 0; branch && row < branch->n_rows; row++)
    if (columns_at(branch, row, columns_find(branch, "frame")) == index)
      return *run->key ? g_strdup_printf("steady state at %s = %.6g", run->key,
                                         columns_at(branch, row, columns_find(branch, "value")))
                       : g_strdup("steady state");
  return g_strdup_printf("t = %.6g", g_array_index(run->times, double, index));
}

FrameField *stored_run_field(const StoredRun *run, const HsStoredFrame *frame, int index, const char *field,
                             GError **error) {
  const HsMesh *mesh = hs_stored_frame_mesh(frame);
  int n_components = 0, n_pressures = 0;
  const double *values = hs_stored_frame_field(frame, field, &n_components);
  if (!values) {
    g_autofree char *names = g_strjoinv(", ", (char **)hs_stored_frame_names(frame));
    hs_fail(error, HS_ERROR_INPUT, "frame %d in %s has no field '%s'; it has %s", index, run->directory, field, names);
    return NULL;
  }
  FrameField frame_field = {.nodal = {.mesh = mesh,
                                      .values = nodal_field_values(mesh->n_nodes, n_components, values),
                                      .is_on_rim = g_strv_contains((const char *const *)run->rim_columns, field)},
                            .title = g_strdup_printf(n_components == 1 ? "%s" : "|%s|", field)};
  frame_field.range = nodal_field_range(&frame_field.nodal);
  const double *pressure = hs_stored_frame_field(frame, "pressure", &n_pressures);
  if (g_str_equal(field, "velocity") && pressure &&
      is_at_rest(mesh, pressure, g_array_index(run->times, double, index), frame_field.range.high))
    frame_field.range = (Range){0, 0};
  return g_memdup2(&frame_field, sizeof frame_field);
}

void frame_field_free(FrameField *frame_field) {
  g_free((double *)frame_field->nodal.values);
  g_free(frame_field->title);
  g_free(frame_field);
}

Box box_widened(Box box, int n_points, const HsVec2 *points) {
  for (int i = 0; i < n_points; i++)
    box = (Box){.low = {fmin(box.low.x, points[i].x), fmin(box.low.y, points[i].y)},
                .high = {fmax(box.high.x, points[i].x), fmax(box.high.y, points[i].y)}};
  return box;
}
