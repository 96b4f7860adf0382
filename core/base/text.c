#include <heleshaw/text.h>
#include <math.h>
#include <string.h>

/* The name of the text's UTF-16 or UTF-32 encoding, or NULL if it has neither. The encoding is recognised by its
 * byte-order mark, or else by where the zero bytes of a first ASCII character fall. */
static const char *wide_encoding(const char *bytes, gsize length) {
  if (length >= 4 && memcmp(bytes, "\xff\xfe\0\0", 4) == 0)
    return "UTF-32LE";
  if (length >= 4 && memcmp(bytes, "\0\0\xfe\xff", 4) == 0)
    return "UTF-32BE";
  if (length >= 2 && (memcmp(bytes, "\xff\xfe", 2) == 0 || (bytes[0] && !bytes[1])))
    return "UTF-16LE";
  if (length >= 2 && (memcmp(bytes, "\xfe\xff", 2) == 0 || (!bytes[0] && bytes[1])))
    return "UTF-16BE";
  return NULL;
}

static char *to_utf8(const char *bytes, gsize length) {
  const char *encoding = wide_encoding(bytes, length);
  if (!encoding && g_utf8_validate_len(bytes, length, NULL))
    return g_strndup(bytes, length);
  gsize n_read = 0, n_written = 0;
  g_autofree char *text =
      g_convert(bytes, (gssize)length, "UTF-8", encoding ? encoding : "WINDOWS-1252", &n_read, &n_written, NULL);
  if (!text && !encoding)
    text = g_convert(bytes, (gssize)length, "UTF-8", "ISO-8859-1", &n_read, &n_written, NULL);
  return text && n_read == length && strlen(text) == n_written ? g_steal_pointer(&text) : NULL;
}

char *hs_text_decode(const char *name, const char *bytes, gsize length, GError **error) {
  char *text = to_utf8(length ? bytes : "", length);
  if (!text) {
    hs_fail(error, HS_ERROR_INPUT, "%s:1:1: this is not a text file; save it as UTF-8 text", name);
    return NULL;
  }
  const char *from = text;
  while (g_str_has_prefix(from, "\xef\xbb\xbf"))
    from += 3;
  char *to = text;
  for (; *from; from++) {
    if (from[0] == '\r' && from[1] == '\n')
      continue;
    gboolean dos_end_mark = from[0] == '\x1a' && !from[1];
    *to++ = (char)(*from == '\r' || dos_end_mark ? '\n' : *from);
  }
  *to = '\0';
  return text;
}

char *hs_text_read(const char *path, gsize limit, GError **error) {
  gsize length = 0;
  g_autofree char *bytes = hs_file_read(path, limit, &length, error);
  return bytes ? hs_text_decode(path, bytes, length, error) : NULL;
}

gboolean hs_parse_number(const char *text, double *value) {
  if (!*text || text[strspn(text, "0123456789+-.eE")])
    return FALSE;
  char *end = NULL;
  *value = g_ascii_strtod(text, &end);
  return !*end && isfinite(*value);
}

HsNumberText hs_format_number(double value) {
  static const char *const formats[] = {"%.15g", "%.16g", "%.17g"};
  HsNumberText number;
  for (gsize i = 0; i < G_N_ELEMENTS(formats); i++)
    if (g_ascii_strtod(g_ascii_formatd(number.text, sizeof number.text, formats[i], value), NULL) == value)
      break;
  return number;
}

char *hs_json_finish(const char *text) {
  g_autoptr(GRegex) misplaced = g_regex_new("(e[-+][0-9]+)\\.0(?=,?$)", G_REGEX_MULTILINE, 0, NULL);
  g_autofree char *valid = g_regex_replace(misplaced, text, -1, 0, "\\1", 0, NULL);
  return g_strconcat(valid, "\n", NULL);
}
