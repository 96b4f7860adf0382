#include "encoder.h"

#include <errno.h>
#include <gio/gio.h>
#include <glib/gstdio.h>
#include <heleshaw/error.h>

struct Encoder {
  GSubprocess *process;
  char *path, *partial;
  gsize picture_size;
};

/* FFmpeg's options for each suffix. Video players expect an MP4 to be in yuv420p, with its colour space named and its
 * index at the front. Each picture of a GIF gets its own palette, since FFmpeg would hold every picture in memory to
 * make one for all. */
static const char *const FORMATS[][2] = {
    {".mp4", "-vf scale=out_color_matrix=bt709:out_range=tv,format=yuv420p,"
             "setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1 "
             "-crf 18 -movflags +faststart -f mp4"},
    {".gif",
     "-filter_complex split[a][b];[a]palettegen=stats_mode=single[p];[b][p]paletteuse=new=1:dither=none -f gif"}};

/* Browsers play a GIF that is faster than this at a tenth of its speed. */
enum { FASTEST_GIF = 50 };

static const char *options_for(const char *path) {
  g_autofree char *lower = g_ascii_strdown(path, -1);
  for (gsize i = 0; i < G_N_ELEMENTS(FORMATS); i++)
    if (g_str_has_suffix(lower, FORMATS[i][0]))
      return FORMATS[i][1];
  return NULL;
}

gboolean encoder_knows(const char *path) { return options_for(path) != NULL; }

Encoder *encoder_start(const char *path, int width, int height, double frames_per_second, GError **error) {
  if (options_for(path) == options_for(".gif") && frames_per_second > FASTEST_GIF) {
    hs_fail(error, HS_ERROR_INPUT, "browsers play a GIF at up to %d frames a second; lower --fps, or write an .mp4",
            FASTEST_GIF);
    return NULL;
  }
  g_autofree char *partial = g_strconcat(path, ".partial", NULL);
  /* The file's name may hold spaces, so it replaces OUTPUT only after the line is split into words. Without the prefix
   * "file:", FFmpeg would take a name with a colon for a URL. */
  g_autofree char *line = g_strdup_printf(
      "ffmpeg -loglevel error -y -f rawvideo -pixel_format %s -video_size %dx%d -framerate %g -i pipe:0 %s OUTPUT",
      G_BYTE_ORDER == G_LITTLE_ENDIAN ? "bgr0" : "0rgb", width, height, frames_per_second, options_for(path));
  g_auto(GStrv) command = g_strsplit(line, " ", -1);
  char **output = &command[g_strv_length(command) - 1];
  g_free(*output);
  *output = g_strconcat("file:", partial, NULL);
  g_autoptr(GError) cause = NULL;
  GSubprocess *process = g_subprocess_newv((const char *const *)command, G_SUBPROCESS_FLAGS_STDIN_PIPE, &cause);
  if (!process) {
    hs_fail(error, HS_ERROR_FAILED, "a movie needs FFmpeg (the package ffmpeg): %s", cause->message);
    return NULL;
  }
  Encoder encoder = {.process = process,
                     .path = g_strdup(path),
                     .partial = g_steal_pointer(&partial),
                     .picture_size = sizeof(guint32) * width * height};
  return g_memdup2(&encoder, sizeof encoder);
}

/* FFmpeg has printed the reason on standard error. */
static gboolean fail(const Encoder *encoder, GError **error) {
  g_subprocess_wait(encoder->process, NULL, NULL);
  return hs_fail(error, HS_ERROR_OUTPUT, "FFmpeg could not write %s", encoder->path);
}

gboolean encoder_add(Encoder *encoder, const guint32 *pixels, GError **error) {
  return g_output_stream_write_all(g_subprocess_get_stdin_pipe(encoder->process), pixels, encoder->picture_size, NULL,
                                   NULL, NULL) ||
         fail(encoder, error);
}

gboolean encoder_finish(Encoder *encoder, GError **error) {
  g_output_stream_close(g_subprocess_get_stdin_pipe(encoder->process), NULL, NULL);
  if (!g_subprocess_wait_check(encoder->process, NULL, NULL))
    return fail(encoder, error);
  return g_rename(encoder->partial, encoder->path) == 0 ||
         hs_fail(error, HS_ERROR_OUTPUT, "cannot write %s: %s", encoder->path, g_strerror(errno));
}

void encoder_free(Encoder *encoder) {
  g_subprocess_force_exit(encoder->process);
  g_subprocess_wait(encoder->process, NULL, NULL);
  g_object_unref(encoder->process);
  g_unlink(encoder->partial);
  g_free(encoder->partial);
  g_free(encoder->path);
  g_free(encoder);
}
