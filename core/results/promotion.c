/* Replacing a folder's results by those of a run in one of its subfolders. */
#include "base/file.h"
#include "results/folder.h"

#include <glib/gstdio.h>
#include <heleshaw/run.h>

/* A folder that is in both places is merged, since the user may keep files in it. */
static gboolean move_contents(const char *from, const char *to, GError **error) {
  g_autoptr(GDir) listing = g_dir_open(from, 0, NULL);
  g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
  for (const char *name; listing && (name = g_dir_read_name(listing));)
    if (!g_str_equal(name, LOCK_FILE))
      g_ptr_array_insert(names, g_str_equal(name, CHECKPOINT_FILE) ? -1 : 0, g_strdup(name));
  for (guint k = 0; k < names->len; k++) {
    g_autofree char *source = g_build_filename(from, names->pdata[k], NULL),
                    *target = g_build_filename(to, names->pdata[k], NULL);
    if (g_file_test(target, G_FILE_TEST_IS_DIR) ? !move_contents(source, target, error)
                                                : g_rename(source, target) != 0 && !file_fail("write", target, error))
      return FALSE;
  }
  return folder_remove(from, LOCK_FILE, error) && (g_rmdir(from) == 0 || file_fail("remove", from, error));
}

/* The subfolder is first renamed, so that clearing the folder spares it. The checkpoint moves last, so that a folder
 * which is half filled does not look resumable. */
gboolean hs_folder_promote(const char *directory, const char *subfolder, GError **error) {
  g_autoptr(HsFolder) folder = hs_folder_open(directory, FALSE, error);
  if (!folder)
    return FALSE;
  g_autofree char *source = g_build_filename(directory, subfolder, NULL), *aside = g_strconcat(source, "-XXXXXX", NULL);
  if (!g_mkdtemp(aside) || g_rename(source, aside) != 0)
    return file_fail("move", source, error);
  return hs_folder_clear(folder, error) && move_contents(aside, directory, error);
}
