/* `heleshaw movie` */
#include "cli.h"
#include "encoder.h"
#include "picture/picture.h"
#include "progress.h"
#include "range_statistics.h"
#include "stored_run.h"
#include "sweep/plan.h"
#include "terminal.h"

/* The view is wider than all that is drawn by this factor. */
static const double MARGIN = 1.05;

/* Sizes of the picture, in pixels. */
enum { DEFAULT_WIDTH = 800, DEFAULT_HEIGHT = 600, MIN_WIDTH = 160, MIN_HEIGHT = 120, MAX_SIDE = 8192 };
static const double DEFAULT_FPS = 12, MIN_FPS = 0.1, MAX_FPS = 120;

typedef struct {
  const char *field;
  int width, height;
  double frames_per_second;
  gboolean follows, shows_mesh;
  gboolean range_per_frame;
  Range range;         /* of the colour bar; NO_RANGE until it is known */
  gboolean is_clipped; /* `range` leaves out some extreme values */
  Range extremes;      /* the range of all the values */
  View view;
} Movie;

static gboolean read_pair(const char *text, const char *separator, HsVec2 *pair) {
  g_auto(GStrv) parts = g_strsplit(text, separator, -1);
  return g_strv_length(parts) == 2 && hs_parse_number(g_strstrip(parts[0]), &pair->x) &&
         hs_parse_number(g_strstrip(parts[1]), &pair->y);
}

static gboolean is_valid_side(double pixels, int minimum) {
  return pixels >= minimum && pixels <= MAX_SIDE && fmod(pixels, 2) == 0;
}

static gboolean read_options(Movie *movie, const MovieOptions *options, GError **error) {
  HsVec2 size = {DEFAULT_WIDTH, DEFAULT_HEIGHT}, range = {NO_RANGE.low, NO_RANGE.high};
  *movie = (Movie){.field = options->field ? options->field : "pressure",
                   .frames_per_second = DEFAULT_FPS,
                   .follows = options->follow,
                   .shows_mesh = options->mesh,
                   .range_per_frame = g_strcmp0(options->range, "frame") == 0};
  if (options->size &&
      !(read_pair(options->size, "x", &size) && is_valid_side(size.x, MIN_WIDTH) && is_valid_side(size.y, MIN_HEIGHT)))
    return hs_fail(error, HS_ERROR_INPUT, "--size must be WIDTHxHEIGHT in even numbers, from 160x120 to 8192x8192");
  if (options->range && !movie->range_per_frame &&
      !(read_pair(options->range, ",", &range) && range_without_rounding((Range){range.x, range.y}).high > range.x &&
        range.y > range.x))
    return hs_fail(error, HS_ERROR_INPUT, "--range must be LOW,HIGH with LOW below HIGH, or the word frame");
  if (options->fps && !(hs_parse_number(options->fps, &movie->frames_per_second) &&
                        movie->frames_per_second >= MIN_FPS && movie->frames_per_second <= MAX_FPS))
    return hs_fail(error, HS_ERROR_INPUT, "--fps must be a number from 0.1 to 120");
  movie->width = (int)size.x;
  movie->height = (int)size.y;
  movie->range = (Range){range.x, range.y};
  return TRUE;
}

static HsVec2 origin_of(const Movie *movie, const HsRim *rim) {
  return movie->follows ? hs_rim_centroid(rim) : hs_vec2(0, 0);
}

/* Reads every frame once, to find a view and a colour range that suit all the frames. */
static gboolean choose_view_and_range(Movie *movie, const StoredRun *run, GError **error) {
  Box box = NO_BOX;
  gboolean needs_range = !movie->range_per_frame && movie->range.low > movie->range.high;
  g_autoptr(RangeStatistics) statistics = range_statistics_new();
  for (int index = 0; index < (int)run->times->len; index++) {
    g_autoptr(HsStoredFrame) frame = hs_stored_frame_read(run->directory, index, error);
    g_autoptr(FrameField) frame_field = frame ? stored_run_field(run, frame, index, movie->field, error) : NULL;
    if (!frame_field)
      return FALSE;
    if (needs_range)
      range_statistics_add(statistics, frame_field);
    const HsRim *rim = &frame_field->nodal.mesh->rim;
    g_autoptr(GArray) points = drop_points_in_sight(rim, run->walls);
    Box rim_box = box_widened(NO_BOX, (int)points->len, (const HsVec2 *)points->data);
    HsVec2 origin = origin_of(movie, rim);
    box = box_widened(box, 2, (const HsVec2[]){hs_sub(rim_box.low, origin), hs_sub(rim_box.high, origin)});
  }
  for (guint w = 0; !movie->follows && w < run->walls->len; w++) {
    const GArray *wall = run->walls->pdata[w];
    box = box_widened(box, (int)wall->len, (const HsVec2 *)wall->data);
  }
  if (needs_range) {
    movie->extremes = range_statistics_extremes(statistics);
    movie->range = range_statistics_colour_range(statistics, &movie->is_clipped);
  }
  View *view = &movie->view;
  *view = legend_lay_out(movie->width, movie->height);
  view->centre = hs_between(box.low, box.high, 0.5);
  view->scale = fmin(view->size.x / (box.high.x - box.low.x), view->size.y / (box.high.y - box.low.y)) / MARGIN;
  return TRUE;
}

static gboolean draw(const Movie *movie, const StoredRun *run, int index, cairo_surface_t *image, GError **error) {
  g_autoptr(HsStoredFrame) frame = hs_stored_frame_read(run->directory, index, error);
  g_autoptr(FrameField) frame_field = frame ? stored_run_field(run, frame, index, movie->field, error) : NULL;
  if (!frame_field)
    return FALSE;
  g_autofree char *caption = stored_run_caption(run, index);
  g_autofree char *title = g_strconcat(frame_field->title, movie->is_clipped ? ", clipped" : "", NULL);
  View view = movie->view;
  view.centre = hs_add(view.centre, origin_of(movie, &frame_field->nodal.mesh->rim));
  const Scene scene = {.nodal = frame_field->nodal,
                       .walls = run->walls,
                       .title = title,
                       .caption = caption,
                       .range = movie->range_per_frame ? frame_field->range : movie->range,
                       .shows_mesh = movie->shows_mesh};
  cairo_status_t status = scene_draw(&scene, &view, image);
  return status == CAIRO_STATUS_SUCCESS ||
         hs_fail(error, HS_ERROR_OUTPUT, "cannot draw the movie: %s", cairo_status_to_string(status));
}

static gboolean encode_frames(const Movie *movie, const StoredRun *run, const char *path, gboolean quiet,
                              GError **error) {
  catch_interrupts(NULL, NULL);
  g_autoptr(Encoder) encoder = encoder_start(path, movie->width, movie->height, movie->frames_per_second, error);
  cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, movie->width, movie->height);
  Progress progress = progress_start(quiet, 0);
  gboolean succeeded = encoder != NULL;
  for (int index = 0; succeeded && index < (int)run->times->len; index++) {
    progress_show(&progress, (double)index / run->times->len, "frame %d of %u", index, run->times->len);
    succeeded = !caught_signal() && draw(movie, run, index, image, error) &&
                encoder_add(encoder, (const guint32 *)cairo_image_surface_get_data(image), error);
  }
  progress_clear(&progress);
  cairo_surface_destroy(image);
  return succeeded && encoder_finish(encoder, error);
}

static gboolean check_paths(const Options *options, GError **error) {
  const char *directory = options->argument, *path = options->output;
  if (plan_exists(directory))
    return hs_fail(error, HS_ERROR_INPUT, "%s holds a sweep; name one of its cases, such as %s/case-000", directory,
                   directory);
  if (!hs_folder_has_results(directory))
    return hs_fail(error, HS_ERROR_INPUT, "%s holds no results", directory);
  if (!path)
    return TRUE;
  if (!encoder_knows(path))
    return hs_fail(error, HS_ERROR_INPUT, "the movie's name %s must end in .mp4 or .gif", path);
  g_autofree char *folder = g_path_get_dirname(path);
  if (!g_file_test(folder, G_FILE_TEST_IS_DIR))
    return hs_fail(error, HS_ERROR_INPUT, "there is no folder %s for the movie", folder);
  return options->force || !g_file_test(path, G_FILE_TEST_EXISTS) ||
         hs_fail(error, HS_ERROR_INPUT, "%s exists; use --force to replace it", path);
}

int make_movie(const Options *options) {
  g_autoptr(GError) error = NULL;
  Movie movie;
  if (!read_options(&movie, &options->movie, &error) || !check_paths(options, &error))
    return fail_with(error);
  g_autoptr(StoredRun) run = stored_run_open(options->argument, &error);
  if (!run || !choose_view_and_range(&movie, run, &error))
    return fail_with(error);
  g_autofree char *name = g_strdup_printf("movie-%s.mp4", movie.field);
  g_autofree char *path =
      options->output ? g_strdup(options->output) : hs_folder_claim_file(options->argument, name, &error);
  if (!path || !encode_frames(&movie, run, path, options->quiet, &error))
    return caught_signal() ? EXIT_SIGNAL + caught_signal() : fail_with(error);
  if (!options->quiet && movie.is_clipped)
    say("the colour bar leaves off brief, small extremes; --range=%.4g,%.4g holds them\n", movie.extremes.low,
        movie.extremes.high);
  if (!options->quiet)
    say("wrote %s, of %u frames\n", path, run->times->len);
  return EXIT_DONE;
}
