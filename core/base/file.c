#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <heleshaw/text.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

char *hs_file_read(const char *path, gsize limit, gsize *length, GError **error) {
  int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) {
    hs_fail(error, HS_ERROR_INPUT, "%s: cannot read it: %s", path, g_strerror(errno));
    return NULL;
  }
  struct stat status;
  gboolean too_large = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) && (gsize)status.st_size > limit;
  g_autoptr(GString) contents = g_string_new(NULL);
  char chunk[1 << 16];
  ssize_t n_read = 0;
  while (!too_large && (n_read = TEMP_FAILURE_RETRY(read(descriptor, chunk, sizeof chunk))) > 0) {
    too_large = contents->len + (gsize)n_read > limit;
    if (!too_large)
      g_string_append_len(contents, chunk, n_read);
  }
  int cause = errno;
  close(descriptor);
  if (too_large || n_read < 0) {
    if (too_large)
      hs_fail(error, HS_ERROR_INPUT, "%s: the file is larger than the limit of %zu MiB", path, limit >> 20);
    else
      hs_fail(error, HS_ERROR_INPUT, "%s: cannot read it: %s", path, g_strerror(cause));
    return NULL;
  }
  *length = contents->len;
  return g_string_free(g_steal_pointer(&contents), FALSE);
}

gboolean file_fail(const char *verb, const char *path, GError **error) {
  return hs_fail(error, HS_ERROR_OUTPUT, "cannot %s %s: %s", verb, path, g_strerror(errno));
}

gboolean file_write_at(int descriptor, const void *data, gsize length, gint64 offset) {
  for (gsize done = 0; done < length;) {
    ssize_t n = TEMP_FAILURE_RETRY(pwrite(descriptor, (const char *)data + done, length - done, offset + (gint64)done));
    if (n < 0)
      return FALSE;
    done += (gsize)n;
  }
  return TRUE;
}

/* If the process were killed, g_file_set_contents() would leave a temporary file with a random name, which no later run
 * could recognise and remove. */
static gboolean replace_atomically(const char *path, const void *data, gsize length, gboolean durable, GError **error) {
  g_autofree char *partial = g_strconcat(path, PARTIAL_SUFFIX, NULL);
  int descriptor = open(partial, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
  if (descriptor < 0)
    return file_fail("write", path, error);
  gboolean written = file_write_at(descriptor, data, length, 0) && (!durable || fsync(descriptor) == 0);
  if (close(descriptor) == 0 && written && rename(partial, path) == 0)
    return TRUE;
  file_fail("write", path, error);
  unlink(partial);
  return FALSE;
}

gboolean hs_file_write(const char *path, const void *data, gsize length, GError **error) {
  return replace_atomically(path, data, length, FALSE, error);
}

gboolean file_write_durably(const char *path, const void *data, gsize length, GError **error) {
  return replace_atomically(path, data, length, TRUE, error);
}
