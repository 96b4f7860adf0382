/* A monitor that writes down what it is shown: the frame, the step, the time, the area twice, and the last column. */
#include <heleshaw/monitor.h>
#include <heleshaw/text.h>

static gboolean frame(gpointer self, const HsFrame *shown, GError **error) {
  g_autofree char *name = g_strdup_printf("journal/%d.txt", shown->index);
  g_autofree char *path = hs_frame_claim_file(shown, name, error);
  g_autoptr(GString) text = g_string_new(NULL);
  g_string_printf(text, "%d %ld %.17g %.17g %.17g %.17g\n", shown->index, (long)shown->step,
                  hs_state_time(shown->state), hs_rim_area(&hs_state_mesh(shown->state)->rim), shown->column_values[3],
                  shown->column_values[shown->n_columns - 1]);
  return path && hs_file_write(path, text->str, text->len, error);
}

static const HsMonitorOps operations = {.frame = frame};

HS_PLUGIN(HS_MONITOR, "journal", operations, .summary = "writes down each frame");
