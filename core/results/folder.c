/* Locking a results folder, and keeping track of which of its files a run has written. */
#include "results/folder.h"

#include "base/file.h"
#include "study/stored.h"

#include <errno.h>
#include <fcntl.h>
#include <heleshaw/monitor.h>
#include <heleshaw/run.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* Lists, one to a line, the files that monitors, reports and sweeps have added. */
#define CLAIMS_FILE ".heleshaw-files"

/* The files that a run writes, in the order of their removal. study.yaml goes last, since its heading shows that the
 * others belong to a run. */
static const char *const OWN_FILES[] = {CHECKPOINT_FILE, SUMMARY_FILE,   SERIES_FILE, RIMS_FILE,     DROPS_FILE,
                                        EVENTS_FILE,     INTERFACE_FILE, INDEX_FILE,  "report.html", "cases.csv",
                                        CLAIMS_FILE,     STUDY_FILE,     NULL};

struct HsFolder {
  char *directory;
  int descriptor;
  gboolean shared;
};

/* NFS gives an exclusive lock only on a file that is open for writing. Another user's file may not allow that. */
static int open_lock_file(const char *directory) {
  g_autofree char *path = g_build_filename(directory, LOCK_FILE, NULL);
  int descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  return descriptor >= 0 || errno != EACCES ? descriptor : open(path, O_RDONLY | O_CLOEXEC);
}

/* The lock ends with the process however that ends. A file system without locks goes unguarded. */
HsFolder *hs_folder_open(const char *directory, gboolean shared, GError **error) {
  int descriptor = -1;
  if (g_mkdir_with_parents(directory, 0777) != 0 || access(directory, W_OK) != 0 ||
      (descriptor = open_lock_file(directory)) < 0) {
    hs_fail(error, HS_ERROR_INPUT, "cannot write to the folder %s: %s", directory, g_strerror(errno));
    return NULL;
  }
  struct stat file;
  if ((flock(descriptor, (shared ? LOCK_SH : LOCK_EX) | LOCK_NB) != 0 && errno == EWOULDBLOCK) ||
      (fstat(descriptor, &file) == 0 && file.st_nlink == 0)) {
    close(descriptor);
    hs_fail(error, HS_ERROR_INPUT, "another run is using the folder %s; wait for it, or choose another folder",
            directory);
    return NULL;
  }
  HsFolder folder = {.directory = g_strdup(directory), .descriptor = descriptor, .shared = shared};
  return g_memdup2(&folder, sizeof folder);
}

void hs_folder_free(HsFolder *folder) {
  if (!folder->shared && !hs_folder_has_results(folder->directory))
    folder_remove(folder->directory, LOCK_FILE, NULL);
  close(folder->descriptor);
  g_free(folder->directory);
  g_free(folder);
}

gboolean hs_folder_has_results(const char *directory) {
  for (const char *const *name = OWN_FILES; *name; name++) {
    g_autofree char *path = g_build_filename(directory, *name, NULL);
    if (g_file_test(path, G_FILE_TEST_EXISTS))
      return TRUE;
  }
  return FALSE;
}

/* `stored` stays NULL if the folder holds no results. */
static gboolean read_study(const char *directory, const HsStudy *study, HsStudy **stored, GError **error) {
  g_autofree char *path = g_build_filename(directory, STUDY_FILE, NULL), *yaml = NULL;
  if (!g_file_get_contents(path, &yaml, NULL, NULL))
    return !hs_folder_has_results(directory) ||
           hs_fail(error, HS_ERROR_INPUT, "cannot resume: the results in %s are not those of a single run", directory);
  *stored = study_continue(study, path, yaml, &(Provenance){0}, error);
  return *stored != NULL;
}

gboolean hs_folder_matches(const char *directory, const HsStudy *study, GError **error) {
  g_autoptr(HsStudy) stored = NULL;
  return read_study(directory, study, &stored, error);
}

gboolean folder_load_study(const char *directory, HsStudy **study, GError **error) {
  HsStudy *stored = NULL;
  if (!read_study(directory, *study, &stored, error))
    return FALSE;
  if (stored) {
    hs_study_free(*study);
    *study = stored;
  }
  return TRUE;
}

gboolean folder_check_inputs_survive(const char *directory, const HsStudy *study, GError **error) {
  g_auto(GStrv) inputs = study_input_files(study);
  for (const char *const *name = OWN_FILES; *name; name++) {
    g_autofree char *path = g_build_filename(directory, *name, NULL);
    if (g_strv_contains((const char *const *)inputs, path))
      return hs_fail(error, HS_ERROR_INPUT, "the run would replace its own input %s; choose another folder", path);
  }
  return TRUE;
}

gboolean folder_remove(const char *directory, const char *name, GError **error) {
  g_autofree char *path = g_build_filename(directory, name, NULL), *partial = g_strconcat(path, PARTIAL_SUFFIX, NULL);
  unlink(partial);
  return unlink(path) == 0 || errno == ENOENT || file_fail("remove", path, error);
}

gboolean folder_remove_frames(const char *directory, int first, GError **error) {
  g_autofree char *frames = g_build_filename(directory, FRAMES_FOLDER, NULL);
  g_autoptr(GDir) listing = g_dir_open(frames, 0, NULL);
  g_autoptr(GRegex) pattern = g_regex_new("^frame-[0-9]{6,}\\.vtu(\\" PARTIAL_SUFFIX ")?$", 0, 0, NULL);
  for (const char *name; listing && (name = g_dir_read_name(listing));)
    if (g_regex_match(pattern, name, 0, NULL) && g_ascii_strtoll(name + strlen("frame-"), NULL, 10) >= first &&
        !folder_remove(frames, name, error))
      return FALSE;
  return TRUE;
}

static gboolean is_inside(const char *name) {
  g_auto(GStrv) parts = g_strsplit(name, "/", -1);
  const char *const *view = (const char *const *)parts;
  return *name && !strchr(name, '\n') && !g_strv_contains(view, "") && !g_strv_contains(view, ".") &&
         !g_strv_contains(view, "..");
}

static gboolean clear(const char *directory, GError **error);

/* Removes an entry of the claims file. A folder is cleared as a results folder of its own. Parent folders that end up
 * empty are removed too. */
static gboolean remove_claimed(const char *directory, const char *name, GError **error) {
  g_autofree char *path = g_build_filename(directory, name, NULL);
  if (g_file_test(path, G_FILE_TEST_IS_DIR) && !g_file_test(path, G_FILE_TEST_IS_SYMLINK)) {
    if (!clear(path, error) || !folder_remove(path, LOCK_FILE, error))
      return FALSE;
    rmdir(path);
  } else if (!folder_remove(directory, name, error))
    return FALSE;
  for (const char *slash = strchr(name, '/'); slash; slash = strchr(slash + 1, '/')) {
    *strrchr(path, '/') = '\0';
    rmdir(path);
  }
  return TRUE;
}

static gboolean clear(const char *directory, GError **error) {
  g_autofree char *study_path = g_build_filename(directory, STUDY_FILE, NULL), *study = NULL;
  if (g_file_get_contents(study_path, &study, NULL, NULL) && !g_str_has_prefix(study, STUDY_HEADING))
    return hs_fail(error, HS_ERROR_INPUT,
                   "%s was not written by a run, and a run would replace it; choose another folder", study_path);
  g_autofree char *claims_path = g_build_filename(directory, CLAIMS_FILE, NULL), *claims = NULL;
  g_auto(GStrv) names = g_strsplit(g_file_get_contents(claims_path, &claims, NULL, NULL) ? claims : "", "\n", -1);
  /* The checkpoint goes first: a folder that is half cleared must not look resumable. */
  if (!folder_remove(directory, CHECKPOINT_FILE, error) || !folder_remove_frames(directory, 0, error))
    return FALSE;
  for (char **name = names; *name; name++)
    if (is_inside(*name) && !remove_claimed(directory, *name, error))
      return FALSE;
  for (const char *const *name = OWN_FILES; *name; name++)
    if (!folder_remove(directory, *name, error))
      return FALSE;
  g_autofree char *frames = g_build_filename(directory, FRAMES_FOLDER, NULL);
  rmdir(frames);
  return TRUE;
}

gboolean hs_folder_clear(HsFolder *folder, GError **error) { return clear(folder->directory, error); }

char *hs_folder_claim_file(const char *directory, const char *name, GError **error) {
  if (!is_inside(name)) {
    hs_fail(error, HS_ERROR_OUTPUT, "'%s' is not a path inside the results folder", name);
    return NULL;
  }
  g_autofree char *path = g_build_filename(directory, name, NULL), *parent = g_path_get_dirname(path);
  g_autofree char *claims = g_build_filename(directory, CLAIMS_FILE, NULL), *line = g_strconcat(name, "\n", NULL);
  int descriptor = open(claims, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  gboolean claimed = descriptor >= 0 && write(descriptor, line, strlen(line)) == (ssize_t)strlen(line) &&
                     g_mkdir_with_parents(parent, 0777) == 0;
  if (!claimed)
    file_fail("write", path, error);
  if (descriptor >= 0)
    close(descriptor);
  return claimed ? g_steal_pointer(&path) : NULL;
}

char *hs_frame_claim_file(const HsFrame *frame, const char *name, GError **error) {
  return hs_folder_claim_file(frame->directory, name, error);
}
