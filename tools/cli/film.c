#include "film.h"

#include "json.h"

#include <heleshaw/heleshaw.h>
#include <stdio.h>

/* A frame does not say which fields live on the rim, but rims.csv has a column for each. */
static char **read_rim_columns(const char *directory) {
  g_autofree char *path = g_build_filename(directory, "rims.csv", NULL);
  char line[1 << 14] = "";
  FILE *file = fopen(path, "re");
  if (file && !fgets(line, sizeof line, file))
    line[0] = '\0';
  if (file)
    (void)fclose(file);
  const char *fields = strstr(line, ",x,y,");
  return g_strsplit_set(fields ? fields + strlen(",x,y,") : "", ",\r\n", -1);
}

Film *film_open(const char *directory, GError **error) {
  g_autoptr(GArray) times = hs_stored_frame_times(directory, error);
  if (times && times->len == 0)
    hs_fail(error, HS_ERROR_INPUT, "the run in %s has written no frame", directory);
  if (!times || times->len == 0)
    return NULL;
  g_autofree char *path = g_build_filename(directory, "chamber-walls.csv", NULL);
  GPtrArray *walls = hs_points_read(path, NULL);
  g_autoptr(JsonObject) summary = read_json(directory, "summary.json");
  Film film = {.directory = directory,
               .times = g_steal_pointer(&times),
               .walls = walls ? walls : g_ptr_array_new(),
               .rim_columns = read_rim_columns(directory),
               .key = g_strdup(text_in(object_in(summary, "analysis"), "key")),
               .branch = columns_read(directory, "branch.csv", G_MAXINT, NULL)};
  return g_memdup2(&film, sizeof film);
}

void film_free(Film *film) {
  g_array_unref(film->times);
  g_ptr_array_unref(film->walls);
  g_strfreev(film->rim_columns);
  g_free(film->key);
  g_clear_pointer(&film->branch, columns_free);
  g_free(film);
}

char *film_caption(const Film *film, int index) {
  const Columns *branch = film->branch;
  for (int row = 0; branch && row < branch->n_rows; row++)
    if (columns_at(branch, row, columns_find(branch, "frame")) == index)
      return *film->key ? g_strdup_printf("steady state at %s = %.6g", film->key,
                                          columns_at(branch, row, columns_find(branch, "value")))
                        : g_strdup("steady state");
  return g_strdup_printf("t = %.6g", g_array_index(film->times, double, index));
}

Still *film_still(const Film *film, const HsStoredFrame *frame, int index, const char *field, GError **error) {
  const HsMesh *mesh = hs_stored_frame_mesh(frame);
  int n_components = 0, n_pressures = 0;
  const double *values = hs_stored_frame_field(frame, field, &n_components);
  if (!values) {
    g_autofree char *names = g_strjoinv(", ", (char **)hs_stored_frame_names(frame));
    hs_fail(error, HS_ERROR_INPUT, "frame %d in %s has no field '%s'; it has %s", index, film->directory, field, names);
    return NULL;
  }
  Still still = {.shading = {.mesh = mesh,
                             .values = shading_values(mesh->n_nodes, n_components, values),
                             .is_on_rim = g_strv_contains((const char *const *)film->rim_columns, field)},
                 .title = g_strdup_printf(n_components == 1 ? "%s" : "|%s|", field)};
  still.range = shading_range(&still.shading);
  const double *pressure = hs_stored_frame_field(frame, "pressure", &n_pressures);
  if (g_str_equal(field, "velocity") && pressure &&
      is_at_rest(mesh, pressure, g_array_index(film->times, double, index), still.range.high))
    still.range = (Range){0, 0};
  return g_memdup2(&still, sizeof still);
}

void still_free(Still *still) {
  g_free((double *)still->shading.values);
  g_free(still->title);
  g_free(still);
}

Box box_widened(Box box, int n_points, const HsVec2 *points) {
  for (int i = 0; i < n_points; i++)
    box = (Box){.low = {fmin(box.low.x, points[i].x), fmin(box.low.y, points[i].y)},
                .high = {fmax(box.high.x, points[i].x), fmax(box.high.y, points[i].y)}};
  return box;
}
