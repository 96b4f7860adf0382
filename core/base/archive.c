#include "base/archive.h"

#include <string.h>

struct Archive {
  GVariantDict saved; /* what has been saved so far */
  GVariant *entries;  /* what there is to load; NULL in an archive for saving */
  gboolean is_whole;
};

Archive *archive_new(void) {
  Archive *archive = g_new0(Archive, 1);
  g_variant_dict_init(&archive->saved, NULL);
  archive->is_whole = TRUE;
  return archive;
}

Archive *archive_open(GVariant *entries) {
  Archive *archive = archive_new();
  archive->entries = g_variant_ref(entries);
  return archive;
}

void archive_free(Archive *archive) {
  g_variant_dict_clear(&archive->saved);
  g_clear_pointer(&archive->entries, g_variant_unref);
  g_free(archive);
}

gboolean archive_is_loading(const Archive *archive) { return archive->entries != NULL; }
GVariant *archive_finish(Archive *archive) { return g_variant_ref_sink(g_variant_dict_end(&archive->saved)); }
gboolean archive_is_whole(const Archive *archive) { return archive->is_whole; }
void archive_require(Archive *archive, gboolean condition) { archive->is_whole = archive->is_whole && condition; }
GVariant *archive_entries(const Archive *archive) { return archive->entries; }

void archive_put(Archive *archive, const char *key, GVariant *value) {
  g_variant_dict_insert_value(&archive->saved, key, value);
}

void archive_integer(Archive *archive, const char *key, gint64 *value, KeyPresence presence) {
  if (archive->entries)
    archive_require(archive, g_variant_lookup(archive->entries, key, "x", value) || presence == OPTIONAL_KEY);
  else
    archive_put(archive, key, g_variant_new_int64(*value));
}

void archive_real(Archive *archive, const char *key, double *value, KeyPresence presence) {
  if (archive->entries)
    archive_require(archive, g_variant_lookup(archive->entries, key, "d", value) || presence == OPTIONAL_KEY);
  else
    archive_put(archive, key, g_variant_new_double(*value));
}

static const void *view_array(const Archive *archive, const char *key, const char *type, gsize item_size, gsize *n) {
  g_autoptr(GVariant) array = g_variant_lookup_value(archive->entries, key, G_VARIANT_TYPE(type));
  *n = 0;
  return array ? g_variant_get_fixed_array(array, n, item_size) : NULL;
}

const double *archive_view_reals(const Archive *archive, const char *key, gsize *n) {
  return view_array(archive, key, "ad", sizeof(double), n);
}

const int *archive_view_ints(const Archive *archive, const char *key, gsize *n) {
  return view_array(archive, key, "ai", sizeof(int), n);
}

static void archive_array(Archive *archive, const char *key, const char *type, gsize item_size, void *values, gsize n,
                          KeyPresence presence) {
  if (!archive->entries) {
    archive_put(archive, key,
                g_variant_new_fixed_array(g_variant_type_element(G_VARIANT_TYPE(type)), values, n, item_size));
    return;
  }
  gsize n_stored = 0;
  const void *stored = view_array(archive, key, type, item_size, &n_stored);
  if (stored && n_stored == n)
    memcpy(values, stored, n * item_size);
  archive_require(archive, n_stored == n || presence == OPTIONAL_KEY);
}

void archive_reals(Archive *archive, const char *key, void *values, gsize n_doubles, KeyPresence presence) {
  archive_array(archive, key, "ad", sizeof(double), values, n_doubles, presence);
}

void archive_ints(Archive *archive, const char *key, int *values, gsize n, KeyPresence presence) {
  archive_array(archive, key, "ai", sizeof(int), values, n, presence);
}

void archive_list(Archive *archive, const char *key, GArray *list) {
  gsize per_item = g_array_get_element_size(list) / sizeof(double), n = 0;
  if (!archive->entries) {
    archive_reals(archive, key, list->data, list->len * per_item, OPTIONAL_KEY);
    return;
  }
  const double *values = archive_view_reals(archive, key, &n);
  g_array_append_vals(g_array_set_size(list, 0), values, n / per_item);
}
