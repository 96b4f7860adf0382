#include "progress.h"

#include "terminal.h"

#include <sys/ioctl.h>
#include <unistd.h>

/* Without a terminal, a line is printed after each of this many equal parts of the work but the last. */
enum { N_PARTS = 4 };
enum { DEFAULT_TERMINAL_COLUMNS = 80 };
static const double REDRAW_SECONDS = 0.1;
/* A longer estimate of the remaining time is not shown. */
static const double MAX_SECONDS_LEFT = 1e7;

static double now(void) { return 1e-6 * (double)g_get_monotonic_time(); }

Progress progress_start(gboolean quiet, double fraction) {
  gboolean terminal = isatty(STDERR_FILENO) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
  return (Progress){quiet, terminal, .started = now(), .first_fraction = fraction,
                    .parts_reported = (int)(N_PARTS * fraction)};
}

static char *time_left(const Progress *progress, double fraction) {
  double seconds = (now() - progress->started) * (1 - fraction) / (fraction - progress->first_fraction);
  if (!(seconds >= 0 && seconds < MAX_SECONDS_LEFT))
    return g_strdup("--:--");
  int whole = (int)(seconds + 0.999);
  return whole < 3600 ? g_strdup_printf("%d:%02d", whole / 60, whole % 60)
                      : g_strdup_printf("%d:%02d:%02d", whole / 3600, whole / 60 % 60, whole % 60);
}

static void draw_bar(double fraction, const char *left, const char *detail) {
  enum { WIDTH = 24 };
  char bar[WIDTH + 1] = {0};
  for (int i = 0; i < WIDTH; i++)
    bar[i] = i < (int)(WIDTH * fraction) ? '#' : '.';
  struct winsize window = {0};
  int columns =
      ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col : DEFAULT_TERMINAL_COLUMNS;
  g_autofree char *line = g_strdup_printf("[%s] %3d%%  %s left  %s", bar, (int)(100 * fraction), left, detail);
  say("\r%.*s\033[K", columns - 1, line);
}

void progress_show(Progress *progress, double fraction, const char *format, ...) {
  int parts = (int)(N_PARTS * fraction);
  gboolean due = progress->terminal ? now() - progress->last_drawn > REDRAW_SECONDS
                                    : parts > progress->parts_reported && parts < N_PARTS;
  if (progress->quiet || !due)
    return;
  va_list arguments;
  va_start(arguments, format);
  g_autofree char *detail = g_strdup_vprintf(format, arguments), *left = time_left(progress, fraction);
  va_end(arguments);
  if (progress->terminal)
    draw_bar(fraction, left, detail);
  else
    say("%3d%%  %s left  %s\n", (int)(100 * fraction), left, detail);
  progress->drawn = progress->terminal;
  progress->last_drawn = now();
  progress->parts_reported = parts;
}

void progress_clear(Progress *progress) {
  if (progress->drawn)
    say("\r\033[K");
  progress->drawn = FALSE;
}
