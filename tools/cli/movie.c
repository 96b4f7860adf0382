/* `heleshaw movie` */
#include "cli.h"
#include "encoder.h"
#include "film.h"
#include "picture/picture.h"
#include "progress.h"
#include "spread.h"
#include "sweep/plan.h"
#include "terminal.h"

/* The room left round all that is drawn. */
static const double MARGIN = 1.05;

typedef struct {
  const char *field;
  int width, height;
  double frames_per_second;
  gboolean follows, shows_mesh;
  gboolean range_follows; /* each frame has its own */
  Range range;            /* of the colour bar; NO_RANGE until it is known */
  gboolean is_clipped;    /* the bar that was chosen leaves off some extremes */
  Range whole;            /* with those extremes */
  View view;
} Movie;

static gboolean read_pair(const char *text, const char *separator, HsVec2 *pair) {
  g_auto(GStrv) parts = g_strsplit(text, separator, -1);
  return g_strv_length(parts) == 2 && hs_parse_number(g_strstrip(parts[0]), &pair->x) &&
         hs_parse_number(g_strstrip(parts[1]), &pair->y);
}

static gboolean is_side(double pixels, int least) { return pixels >= least && pixels <= 8192 && fmod(pixels, 2) == 0; }

static gboolean read_options(Movie *movie, const MovieOptions *options, GError **error) {
  HsVec2 size = {800, 600}, range = {NO_RANGE.low, NO_RANGE.high};
  *movie = (Movie){.field = options->field ? options->field : "pressure",
                   .frames_per_second = 12,
                   .follows = options->follow,
                   .shows_mesh = options->mesh,
                   .range_follows = g_strcmp0(options->range, "frame") == 0};
  if (options->size && !(read_pair(options->size, "x", &size) && is_side(size.x, 160) && is_side(size.y, 120)))
    return hs_fail(error, HS_ERROR_INPUT, "--size must be WIDTHxHEIGHT in even numbers, from 160x120 to 8192x8192");
  if (options->range && !movie->range_follows &&
      !(read_pair(options->range, ",", &range) && range_without_rounding((Range){range.x, range.y}).high > range.x &&
        range.y > range.x))
    return hs_fail(error, HS_ERROR_INPUT, "--range must be LOW,HIGH with LOW below HIGH, or the word frame");
  if (options->fps && !(hs_parse_number(options->fps, &movie->frames_per_second) && movie->frames_per_second >= 0.1 &&
                        movie->frames_per_second <= 120))
    return hs_fail(error, HS_ERROR_INPUT, "--fps must be a number from 0.1 to 120");
  movie->width = (int)size.x;
  movie->height = (int)size.y;
  movie->range = (Range){range.x, range.y};
  return TRUE;
}

static HsVec2 origin_of(const Movie *movie, const HsRim *rim) {
  return movie->follows ? hs_rim_centroid(rim) : hs_vec2(0, 0);
}

/* Reads every frame once, to find a view and a colour range for them all. */
static gboolean survey(Movie *movie, const Film *film, GError **error) {
  Box box = NO_BOX;
  gboolean needs_range = !movie->range_follows && movie->range.low > movie->range.high;
  g_autoptr(Spread) spread = spread_new();
  for (int index = 0; index < (int)film->times->len; index++) {
    g_autoptr(HsStoredFrame) frame = hs_stored_frame_read(film->directory, index, error);
    g_autoptr(Still) still = frame ? film_still(film, frame, index, movie->field, error) : NULL;
    if (!still)
      return FALSE;
    if (needs_range)
      spread_add(spread, still);
    const HsRim *rim = &still->shading.mesh->rim;
    Box own = box_widened(NO_BOX, rim->n_nodes, rim->x);
    HsVec2 origin = origin_of(movie, rim);
    box = box_widened(box, 2, (const HsVec2[]){hs_sub(own.low, origin), hs_sub(own.high, origin)});
  }
  for (guint w = 0; !movie->follows && w < film->walls->len; w++) {
    const GArray *wall = film->walls->pdata[w];
    box = box_widened(box, (int)wall->len, (const HsVec2 *)wall->data);
  }
  if (needs_range) {
    movie->whole = spread_whole(spread);
    movie->range = spread_range(spread, &movie->is_clipped);
  }
  View *view = &movie->view;
  *view = legend_lay_out(movie->width, movie->height);
  view->centre = hs_between(box.low, box.high, 0.5);
  view->scale = fmin(view->size.x / (box.high.x - box.low.x), view->size.y / (box.high.y - box.low.y)) / MARGIN;
  return TRUE;
}

static gboolean draw(const Movie *movie, const Film *film, int index, cairo_surface_t *image, GError **error) {
  g_autoptr(HsStoredFrame) frame = hs_stored_frame_read(film->directory, index, error);
  g_autoptr(Still) still = frame ? film_still(film, frame, index, movie->field, error) : NULL;
  if (!still)
    return FALSE;
  g_autofree char *caption = film_caption(film, index);
  g_autofree char *title = g_strconcat(still->title, movie->is_clipped ? ", clipped" : "", NULL);
  View view = movie->view;
  view.centre = hs_add(view.centre, origin_of(movie, &still->shading.mesh->rim));
  const Scene scene = {.shading = still->shading,
                       .walls = film->walls,
                       .title = title,
                       .caption = caption,
                       .range = movie->range_follows ? still->range : movie->range,
                       .shows_mesh = movie->shows_mesh};
  cairo_status_t status = scene_draw(&scene, &view, image);
  return status == CAIRO_STATUS_SUCCESS ||
         hs_fail(error, HS_ERROR_OUTPUT, "cannot draw the movie: %s", cairo_status_to_string(status));
}

static gboolean shoot(const Movie *movie, const Film *film, const char *path, gboolean quiet, GError **error) {
  catch_interrupts(NULL, NULL);
  g_autoptr(Encoder) encoder = encoder_start(path, movie->width, movie->height, movie->frames_per_second, error);
  cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, movie->width, movie->height);
  Progress progress = progress_start(quiet, 0);
  gboolean going = encoder != NULL;
  for (int index = 0; going && index < (int)film->times->len; index++) {
    progress_show(&progress, (double)index / film->times->len, "frame %d of %u", index, film->times->len);
    going = !caught_signal() && draw(movie, film, index, image, error) &&
            encoder_add(encoder, (const guint32 *)cairo_image_surface_get_data(image), error);
  }
  progress_clear(&progress);
  cairo_surface_destroy(image);
  return going && encoder_finish(encoder, error);
}

static gboolean check_places(const Options *options, GError **error) {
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
  if (!read_options(&movie, &options->movie, &error) || !check_places(options, &error))
    return fail_with(error);
  g_autoptr(Film) film = film_open(options->argument, &error);
  if (!film || !survey(&movie, film, &error))
    return fail_with(error);
  g_autofree char *name = g_strdup_printf("movie-%s.mp4", movie.field);
  g_autofree char *path =
      options->output ? g_strdup(options->output) : hs_folder_claim_file(options->argument, name, &error);
  if (!path || !shoot(&movie, film, path, options->quiet, &error))
    return caught_signal() ? EXIT_SIGNAL + caught_signal() : fail_with(error);
  if (!options->quiet && movie.is_clipped)
    say("the colour bar leaves off brief, small extremes; --range=%.4g,%.4g holds them\n", movie.whole.low,
        movie.whole.high);
  if (!options->quiet)
    say("wrote %s, of %u frames\n", path, film->times->len);
  return EXIT_DONE;
}
