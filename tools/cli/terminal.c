#include "terminal.h"

#include "cli.h"

#include <signal.h>
#include <stdio.h>

static void write_formatted(FILE *stream, const char *format, va_list arguments) {
  g_autofree char *text = g_strdup_vprintf(format, arguments);
  (void)fputs(text, stream);
}

void say(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  write_formatted(stderr, format, arguments);
  va_end(arguments);
}

void print(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  write_formatted(stdout, format, arguments);
  va_end(arguments);
}

/* A message that starts with FILE:LINE:COLUMN gets no prefix, as with compilers, so that editors can jump to that
 * place. */
int fail_with(const GError *error) {
  say("%s%s\n",
      g_regex_match_simple("^.*?:[0-9]+:[0-9]+: ", error->message, G_REGEX_RAW, 0) ? "" : "heleshaw: ", error->message);
  return g_error_matches(error, HS_ERROR, HS_ERROR_INPUT) ? EXIT_BAD_INPUT : EXIT_FAILED;
}

static volatile sig_atomic_t caught;
static void (*volatile interrupt_handler)(gpointer);
static gpointer volatile interrupt_data;

static void on_signal(int number) {
  caught = number;
  if (interrupt_handler)
    interrupt_handler(interrupt_data);
}

void catch_interrupts(void (*handler)(gpointer), gpointer data) {
  interrupt_handler = NULL;
  interrupt_data = data;
  interrupt_handler = handler;
  struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART}, hangup;
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGTERM, &action, NULL);
  /* Under nohup, a hang-up stays ignored. */
  if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
    sigaction(SIGHUP, &action, NULL);
  /* A limit on file size or a closed pipe must cause a failed write, which the run can report, and not a fatal
   * signal. */
  (void)signal(SIGXFSZ, SIG_IGN);
  (void)signal(SIGPIPE, SIG_IGN);
}

int caught_signal(void) { return caught; }
