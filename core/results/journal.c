#include "results/journal.h"

#include "base/file.h"

#include <fcntl.h>
#include <heleshaw/error.h>
#include <string.h>
#include <unistd.h>

gboolean journal_reaches(const char *path, gint64 length, GError **error) {
  char last = '\n';
  int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  gboolean reaches = descriptor >= 0 && (length == 0 || pread(descriptor, &last, 1, length - 1) == 1) && last == '\n';
  if (descriptor >= 0)
    close(descriptor);
  return reaches || hs_fail(error, HS_ERROR_INPUT,
                            "cannot resume: %s is missing, or has been cut or edited since the checkpoint", path);
}

static gboolean cut_back(const Journal *journal) {
  gsize ending = strlen(journal->ending);
  return file_write_at(journal->descriptor, journal->ending, ending, *journal->length) &&
         ftruncate(journal->descriptor, *journal->length + (gint64)ending) == 0;
}

Journal *journal_open(const char *directory, const char *name, gint64 *length, const char *ending, GError **error) {
  Journal *journal = g_new(Journal, 1);
  *journal =
      (Journal){.path = g_build_filename(directory, name, NULL), .descriptor = -1, .length = length, .ending = ending};
  journal->descriptor = open(journal->path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  if (journal->descriptor >= 0 && cut_back(journal))
    return journal;
  file_fail("write", journal->path, error);
  journal_free(journal);
  return NULL;
}

void journal_free(Journal *journal) {
  if (journal->descriptor >= 0)
    close(journal->descriptor);
  g_free(journal->path);
  g_free(journal);
}

gboolean journal_add(Journal *journal, const char *entry, GError **error) {
  g_autofree char *text = g_strconcat(entry, journal->ending, NULL);
  if (file_write_at(journal->descriptor, text, strlen(text), *journal->length)) {
    *journal->length += (gint64)strlen(entry);
    return TRUE;
  }
  file_fail("write", journal->path, error);
  cut_back(journal);
  return FALSE;
}

gboolean journal_sync(Journal *journal, GError **error) {
  return fsync(journal->descriptor) == 0 || file_fail("write", journal->path, error);
}
