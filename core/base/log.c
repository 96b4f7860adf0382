#include "base/log.h"

GQuark hs_error_quark(void) { return g_quark_from_static_string("heleshaw-error"); }

gboolean hs_fail(GError **error, HsErrorCode code, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  g_propagate_error(error, g_error_new_valist(HS_ERROR, (int)code, format, arguments));
  va_end(arguments);
  return FALSE;
}

HsLog *log_new(void) {
  HsLog *log = g_new0(HsLog, 1);
  log->topics = g_ptr_array_new_with_free_func(g_free);
  log->messages = g_ptr_array_new_with_free_func(g_free);
  return log;
}

void log_free(HsLog *log) {
  g_ptr_array_unref(log->topics);
  g_ptr_array_unref(log->messages);
  g_free(log);
}

void hs_warn(HsLog *log, const char *topic, const char *format, ...) {
  if (g_ptr_array_find_with_equal_func(log->topics, topic, g_str_equal, NULL))
    return;
  va_list arguments;
  va_start(arguments, format);
  g_ptr_array_add(log->topics, g_strdup(topic));
  g_ptr_array_add(log->messages, g_strdup_vprintf(format, arguments));
  va_end(arguments);
}

void log_add_all(HsLog *log, const HsLog *other) {
  for (guint i = 0; i < other->topics->len; i++)
    hs_warn(log, other->topics->pdata[i], "%s", (const char *)other->messages->pdata[i]);
}

void log_truncate(HsLog *log, guint n) {
  g_ptr_array_set_size(log->topics, (int)n);
  g_ptr_array_set_size(log->messages, (int)n);
}

static GVariant *texts_of(const GPtrArray *texts) {
  return g_variant_new_bytestring_array((const char *const *)texts->pdata, texts->len);
}

void log_archive(HsLog *log, Archive *archive) {
  g_auto(GStrv) topics = NULL;
  g_auto(GStrv) warnings = NULL;
  if (!archive_is_loading(archive)) {
    archive_put(archive, "warning_topics", texts_of(log->topics));
    archive_put(archive, "warnings", texts_of(log->messages));
  } else if (g_variant_lookup(archive_entries(archive), "warning_topics", "^aay", &topics) &&
             g_variant_lookup(archive_entries(archive), "warnings", "^aay", &warnings))
    for (int i = 0; topics[i] && warnings[i]; i++)
      hs_warn(log, topics[i], "%s", warnings[i]);
}
