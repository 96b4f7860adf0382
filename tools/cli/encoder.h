/* A movie file, written by FFmpeg from pictures that arrive on a pipe. */
#pragma once

#include <glib.h>

typedef struct Encoder Encoder;

/* Whether the path ends in .mp4 or .gif. */
gboolean encoder_knows(const char *path);

Encoder *encoder_start(const char *path, int width, int height, double frames_per_second, GError **error);

/* Appends a picture, whose pixels are in Cairo's format RGB24. */
gboolean encoder_add(Encoder *encoder, const guint32 *pixels, GError **error);

/* Renames the finished file from a temporary name to its path. An encoder that is freed without this call leaves no
 * file. */
gboolean encoder_finish(Encoder *encoder, GError **error);
void encoder_free(Encoder *encoder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Encoder, encoder_free)
