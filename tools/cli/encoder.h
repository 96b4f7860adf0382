/* A movie file, written by FFmpeg from pictures that arrive on a pipe. */
#pragma once

#include <glib.h>

typedef struct Encoder Encoder;

/* Whether the name ends in .mp4 or .gif. */
gboolean encoder_knows(const char *path);

Encoder *encoder_start(const char *path, int width, int height, double frames_per_second, GError **error);

/* Takes a picture as Cairo's RGB24 has it. */
gboolean encoder_add(Encoder *encoder, const guint32 *pixels, GError **error);

/* Only now does the file get its name. An encoder that is freed without this leaves nothing behind. */
gboolean encoder_finish(Encoder *encoder, GError **error);
void encoder_free(Encoder *encoder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Encoder, encoder_free)
