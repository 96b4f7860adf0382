/* Text and files, read and written alike in every locale. */
#pragma once

#include <heleshaw/error.h>

G_BEGIN_DECLS

/* Reads a file of at most `limit` bytes. The caller frees the result, which has a NUL after its `length` bytes. */
char *hs_file_read(const char *path, gsize limit, gsize *length, GError **error);

/* Replaces a file whole or not at all. */
gboolean hs_file_write(const char *path, const void *data, gsize length, GError **error);

/* Decodes UTF-8, UTF-16, UTF-32 or Windows-1252 (which covers Latin-1) into UTF-8 with "\n" line ends.
 * `name` is for messages. The caller frees the result. */
char *hs_text_decode(const char *name, const char *bytes, gsize length, GError **error);

/* hs_file_read(), then hs_text_decode(). */
char *hs_text_read(const char *path, gsize limit, GError **error);

/* Whether the whole of `text` is one finite decimal number, with a point as its decimal mark. */
gboolean hs_parse_number(const char *text, double *value);

typedef struct {
  char text[32];
} HsNumberText;

/* The shortest of 15, 16 or 17 digits that reads back as `value`. */
HsNumberText hs_format_number(double value);

/* Corrects the pretty output of JSON-GLib, whose version 1.6 writes 1e-14 as "1e-14.0", and ends it with a newline. The
 * caller frees the result. */
char *hs_json_finish(const char *text);

G_END_DECLS
