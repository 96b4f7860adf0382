/* The commands of the program, and what they share. */
#pragma once

#include <heleshaw/heleshaw.h>

enum { EXIT_DONE, EXIT_FAILED, EXIT_BAD_INPUT, EXIT_STOPPED, EXIT_SIGNAL = 128 };

typedef struct {
  const char *study_path;
  char *directory; /* -o, or NULL */
  char **overrides;
  gboolean resume, force, quiet;
  int jobs, case_index; /* -1 for all cases */
} Options;

static inline HsStart start_mode(const Options *options) {
  return options->force ? HS_START_OVERWRITE : options->resume ? HS_START_RESUME : HS_START_NEW;
}

/* Runs one study into `directory`, and returns the exit status. Takes ownership of the study. */
int run_single(HsStudy *study, const char *directory, const Options *options);

/* Lists the plugins, or with a name that plugin's parameters. */
int describe_plugins(const char *name);
