/* The commands of the program, and what they share. */
#pragma once

#include <heleshaw/heleshaw.h>
#include <string.h>

enum { EXIT_DONE, EXIT_FAILED, EXIT_BAD_INPUT, EXIT_STOPPED, EXIT_SIGNAL = 128 };

enum { ALL_CASES = G_MININT, DEFAULT_THREADS = G_MININT };

/* The options of `heleshaw movie`, not yet parsed. A text is NULL if its option was not given. */
typedef struct {
  char *field, *range, *size, *fps;
  gboolean follow, mesh;
} MovieOptions;

typedef struct {
  const char *argument; /* the study, for `run` and `check` */
  char *output;         /* -o, or NULL */
  char **overrides;
  gboolean resume, force, quiet, verify, converge;
  int jobs, case_index;
  int threads; /* DEFAULT_THREADS unless --threads was given */
  MovieOptions movie;
} Options;

static inline HsStart start_mode(const Options *options) {
  return options->force ? HS_START_OVERWRITE : options->resume ? HS_START_RESUME : HS_START_NEW;
}

/* Writes a text file in a results folder, and lists it among the files that --force may remove. */
static inline gboolean write_result_file(const char *directory, const char *name, const char *text, GError **error) {
  g_autofree char *path = hs_folder_claim_file(directory, name, error);
  return path && hs_file_write(path, text, strlen(text), error);
}

/* Runs one study into `directory`, and returns the exit status. Takes ownership of the study. */
int run_single(HsStudy *study, const char *directory, const Options *options);

/* run_single() without the rounds of --converge. Under that option it prints no warning, since the run may be replaced.
 */
int run_and_report(HsStudy *study, const char *directory, const Options *options);

/* Refuses a study that --converge cannot refine. */
gboolean converge_check(const HsStudy *study, GError **error);

/* Runs, verifies and refines until the error is within the accuracy or stops falling, and returns the exit status. */
int converge_run(const HsStudy *study, const char *directory, const Options *options);

/* Prints the warnings of the run in a folder and of its verification, and why it ended if it did not complete. */
void print_stored_messages(const char *directory);

/* Steps a run until it has ended or is interrupted. `end` is its final time, for the progress bar, which --quiet hides.
 */
void drive_run(HsRun *run, double end, const Options *options, gboolean hide_warnings);

/* Verifies the run in a folder, writes its report again, and returns the exit status. */
int verify_run(const char *directory, const Options *options);

/* Verifies each case of a sweep that has a result, writes the sweep's report again, and returns the exit status. */
int verify_sweep(const char *directory, const Options *options);

/* Runs a sweep's cases, or with --case one of them, or under an MPI launcher this rank's share. */
int run_sweep(const HsStudyFile *file, const Options *options);

/* Runs one case in a child process of a sweep. The study comes from the sweep's plan in the results folder, so later
 * changes to the study file have no effect. */
int run_planned_case(const Options *options);

/* Resolves and meshes every case. */
int check_sweep(const HsStudyFile *file);

/* Draws the frames of the run in a folder into an MP4 or a GIF. */
int make_movie(const Options *options);

/* Lists the plugins, or with a name that plugin's parameters. */
int describe_plugins(const char *name);

/* Print the study format, with every plugin that is found: as Markdown, and as a JSON Schema. */
int describe_keys(void);
int describe_schema(void);
