/* Recognising a file's format by its first bytes, so that one which a shape does not read can be named. */
#pragma once

#include <heleshaw/error.h>

gboolean starts_with(const guint8 *bytes, gsize length, const char *signature);

/* Fails, with the format's name and advice, if the bytes are of a known format of picture, drawing or array. */
gboolean refuse_known_format(const guint8 *bytes, gsize length, GError **error);
