#include "results/checkpoint.h"

#include <heleshaw/error.h>
#include <string.h>

#define HEADING "heleshaw checkpoint "
enum { FORMAT = 2, DIGEST_LENGTH = 64, LONGEST_HEADING = 32 };

static GVariant *little_endian(GVariant *entries) {
  return G_BYTE_ORDER == G_LITTLE_ENDIAN ? g_variant_ref(entries) : g_variant_byteswap(entries);
}

gboolean checkpoint_damaged(const char *how, GError **error) {
  return hs_fail(error, HS_ERROR_INPUT,
                 "the checkpoint is damaged (%s); the results beside it are untouched, and --force starts over", how);
}

Archive *checkpoint_decode(const char *bytes, gsize length, GError **error) {
  const char *line_end = memchr(bytes, '\n', MIN(length, LONGEST_HEADING));
  if (!line_end || strncmp(bytes, HEADING, strlen(HEADING)) != 0 ||
      (gsize)(line_end - bytes) + DIGEST_LENGTH + 2 > length) {
    checkpoint_damaged("it has no heading", error);
    return NULL;
  }
  gint64 format = g_ascii_strtoll(bytes + strlen(HEADING), NULL, 10);
  if (format > FORMAT) {
    hs_fail(error, HS_ERROR_INPUT,
            "the checkpoint has format %" G_GINT64_FORMAT
            ", and this version reads up to format %d; use a newer heleshaw",
            format, FORMAT);
    return NULL;
  }
  const char *payload = line_end + DIGEST_LENGTH + 2;
  g_autoptr(GBytes) data = g_bytes_new(payload, length - (payload - bytes));
  g_autofree char *digest = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, data);
  if (format < 1 || payload[-1] != '\n' || memcmp(digest, line_end + 1, DIGEST_LENGTH) != 0) {
    checkpoint_damaged("its checksum is wrong", error);
    return NULL;
  }
  g_autoptr(GVariant) entries = g_variant_ref_sink(g_variant_new_from_bytes(G_VARIANT_TYPE_VARDICT, data, FALSE));
  g_autoptr(GVariant) native = little_endian(entries);
  return archive_open(native);
}

GBytes *checkpoint_encode(GVariant *native) {
  g_autoptr(GVariant) entries = little_endian(native);
  g_autofree char *digest =
      g_compute_checksum_for_data(G_CHECKSUM_SHA256, g_variant_get_data(entries), g_variant_get_size(entries));
  GString *file = g_string_new(NULL);
  g_string_printf(file, HEADING "%d\n%s\n", FORMAT, digest);
  return g_string_free_to_bytes(
      g_string_append_len(file, g_variant_get_data(entries), (gssize)g_variant_get_size(entries)));
}
