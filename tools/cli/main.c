/* The command line. */
#include "cli.h"
#include "heap.h"
#include "report/report.h"
#include "sweep/plan.h"
#include "terminal.h"

#include <stdio.h>

static const char USAGE[] =
    "usage: heleshaw run STUDY [OPTION]...\n"
    "         -o DIR                 the results folder (default: results/NAME)\n"
    "         --set key.path=value   change a key of the study; may be repeated\n"
    "         --resume               go on from the folder's checkpoint\n"
    "         --force                replace the folder's results\n"
    "         --verify               then measure the error against a finer run\n"
    "         --converge             verify, and run again more finely until the error is within the accuracy\n"
    "         --threads N            use N cores (default: all that the process may use; 1 in a sweep)\n"
    "         --jobs N               of a sweep, run N cases at once\n"
    "         --case K               of a sweep, run only case K, counted from 0\n"
    "         --quiet                print only warnings and errors\n"
    "       heleshaw verify DIR [--threads N] [--quiet]\n"
    "                                measure the error of the run in DIR, and say until when it can be trusted\n"
    "       heleshaw movie DIR [OPTION]...\n"
    "         -o FILE                an .mp4 or .gif (default: DIR/movie-FIELD.mp4); --force replaces it\n"
    "         --field NAME           the field to draw (default: pressure)\n"
    "         --range LOW,HIGH       the colour bar's ends, or 'frame' for each frame's own (default: the run's)\n"
    "         --follow               keep the fluid's centroid in view, and not its whole path\n"
    "         --mesh                 draw the triangles\n"
    "         --size WxH             in pixels (default: 800x600)\n"
    "         --fps N                frames to a second (default: 12)\n"
    "       heleshaw check STUDY [--set key.path=value]...\n"
    "                                validate, and print the study with every default filled in\n"
    "       heleshaw plugins [NAME]  list the plugins, or one plugin's parameters\n"
    "       heleshaw report DIR      write report.html from what is in DIR\n"
    "       heleshaw schema          print a JSON Schema of the study format\n"
    "       heleshaw keys            print every key and parameter, as Markdown\n"
    "       heleshaw --version\n";

enum { MAX_STUDY_BYTES = 1 << 20 };

static int usage_error(const char *message) {
  say("heleshaw: %s\n%s", message, USAGE);
  return EXIT_BAD_INPUT;
}

/* The study "-" is standard input, and its paths start from the working folder. */
static HsStudyFile *parse_study(const Options *options, GError **error) {
  const char *const *overrides = (const char *const *)options->overrides;
  if (!g_str_equal(options->argument, "-"))
    return hs_study_file_read(options->argument, overrides, error);
  g_autoptr(GString) bytes = g_string_new(NULL);
  char block[4096];
  for (size_t count; (count = fread(block, 1, sizeof block, stdin)) > 0 && bytes->len < MAX_STUDY_BYTES;)
    g_string_append_len(bytes, block, (gssize)count);
  if (bytes->len >= MAX_STUDY_BYTES) {
    hs_fail(error, HS_ERROR_INPUT, "standard input is too long to be a study");
    return NULL;
  }
  g_autofree char *text = hs_text_decode("stdin", bytes->str, bytes->len, error);
  return text ? hs_study_file_parse("stdin", text, overrides, error) : NULL;
}

static HsStudyFile *read_study(const Options *options, GError **error) {
  HsStudyFile *file = parse_study(options, error);
  if (file)
    hs_study_file_allow_orders(file, HS_ALL_ORDERS);
  return file;
}

static int run_command(const Options *options) {
  if (options->force && options->resume)
    return usage_error("--force starts over and --resume goes on; give one");
  if (options->jobs < 1)
    return usage_error("--jobs must be 1 or more");
  g_autoptr(GError) error = NULL;
  g_autoptr(HsStudyFile) file = read_study(options, &error);
  if (file && hs_study_file_n_keys(file) > 0)
    return run_sweep(file, options);
  if (file && options->case_index != ALL_CASES)
    return usage_error("--case needs a study with a sweep");

  HsStudy *study = file ? hs_study_file_resolve(file, 0, &error) : NULL;
  if (!study)
    return fail_with(error);
  g_autofree char *directory = g_strdup(options->output ? options->output : hs_study_directory(study));
  return run_single(study, directory, options);
}

static int worker_command(const Options *options) {
  return options->output && options->case_index >= 0 ? run_planned_case(options)
                                                     : usage_error("only a sweep starts a worker");
}

static int check_command(const Options *options) {
  g_autoptr(GError) error = NULL;
  g_autoptr(HsStudyFile) file = read_study(options, &error);
  if (file && hs_study_file_n_keys(file) > 0)
    return check_sweep(file);
  g_autoptr(HsStudy) study = file ? hs_study_file_resolve(file, 0, &error) : NULL;
  if (!study || !hs_study_check(study, &error))
    return fail_with(error);
  for (int i = 0; hs_study_warning(study, i); i++)
    say("heleshaw: warning: %s\n", hs_study_warning(study, i));
  g_autofree char *yaml = hs_study_to_yaml(study);
  print("%s", yaml);
  return EXIT_DONE;
}

static int verify_command(const Options *options) {
  return plan_exists(options->argument) ? verify_sweep(options->argument, options)
                                        : verify_run(options->argument, options);
}

static int report_command(const Options *options) {
  g_autoptr(GError) error = NULL;
  const char *directory = options->argument;
  if (!(plan_exists(directory) ? report_sweep(directory, TRUE, NULL, &error) : report_run(directory, &error)))
    return fail_with(error);
  say("wrote %s/report.html\n", directory);
  return EXIT_DONE;
}

static int plugins_command(const Options *options) { return describe_plugins(options->argument); }
static int schema_command(const Options *options) { return describe_schema(); }
static int keys_command(const Options *options) { return describe_keys(); }

typedef struct {
  const char *name;
  int (*run)(const Options *options);
  int min_arguments, max_arguments;
  const char *options; /* the long names of the options that the command takes, separated by spaces */
} Command;

#define RUN_OPTIONS "set output resume force verify converge threads jobs case quiet"
#define MOVIE_OPTIONS "output force quiet field range follow mesh size fps"

static const Command COMMANDS[] = {
    {.name = "run", .run = run_command, .min_arguments = 1, .max_arguments = 1, .options = RUN_OPTIONS},
    {.name = "worker", .run = worker_command, .min_arguments = 1, .max_arguments = 1, .options = RUN_OPTIONS},
    {.name = "verify",
     .run = verify_command,
     .min_arguments = 1,
     .max_arguments = 1,
     .options = "threads quiet resume"},
    {.name = "movie", .run = make_movie, .min_arguments = 1, .max_arguments = 1, .options = MOVIE_OPTIONS},
    {.name = "check", .run = check_command, .min_arguments = 1, .max_arguments = 1, .options = "set"},
    {.name = "plugins", .run = plugins_command, .max_arguments = 1, .options = ""},
    {.name = "report", .run = report_command, .min_arguments = 1, .max_arguments = 1, .options = ""},
    {.name = "schema", .run = schema_command, .options = ""},
    {.name = "keys", .run = keys_command, .options = ""},
};

static void options_clear(Options *options) {
  g_free(options->output);
  g_strfreev(options->overrides);
  g_free(options->movie.field);
  g_free(options->movie.range);
  g_free(options->movie.size);
  g_free(options->movie.fps);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

static int dispatch(const Command *command, int argc, char **argv) {
  g_auto(Options) options = {.jobs = 1, .threads = DEFAULT_THREADS, .case_index = ALL_CASES};
  g_auto(GStrv) arguments = NULL;
  const GOptionEntry entries[] = {
      {"set", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.overrides},
      {"output", 'o', 0, G_OPTION_ARG_FILENAME, &options.output},
      {"resume", 0, 0, G_OPTION_ARG_NONE, &options.resume},
      {"force", 0, 0, G_OPTION_ARG_NONE, &options.force},
      {"verify", 0, 0, G_OPTION_ARG_NONE, &options.verify},
      {"converge", 0, 0, G_OPTION_ARG_NONE, &options.converge},
      {"threads", 0, 0, G_OPTION_ARG_INT, &options.threads},
      {"jobs", 'j', 0, G_OPTION_ARG_INT, &options.jobs},
      {"case", 0, 0, G_OPTION_ARG_INT, &options.case_index},
      {"quiet", 'q', 0, G_OPTION_ARG_NONE, &options.quiet},
      {"field", 0, 0, G_OPTION_ARG_FILENAME, &options.movie.field},
      {"range", 0, 0, G_OPTION_ARG_FILENAME, &options.movie.range},
      {"size", 0, 0, G_OPTION_ARG_FILENAME, &options.movie.size},
      {"fps", 0, 0, G_OPTION_ARG_FILENAME, &options.movie.fps},
      {"follow", 0, 0, G_OPTION_ARG_NONE, &options.movie.follow},
      {"mesh", 0, 0, G_OPTION_ARG_NONE, &options.movie.mesh},
  };
  const GOptionEntry rest[] = {{G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &arguments}, {0}};
  g_autoptr(GOptionContext) context = g_option_context_new(NULL);
  g_option_context_set_help_enabled(context, FALSE);
  for (gsize i = 0; i < G_N_ELEMENTS(entries); i++)
    if (strstr(command->options, entries[i].long_name))
      g_option_context_add_main_entries(context, (const GOptionEntry[]){entries[i], {0}}, NULL);
  g_option_context_add_main_entries(context, rest, NULL);
  g_autoptr(GError) error = NULL;
  if (!g_option_context_parse(context, &argc, &argv, &error))
    return usage_error(error->message);
  int n_arguments = arguments ? (int)g_strv_length(arguments) : 0;
  if (n_arguments < command->min_arguments || n_arguments > command->max_arguments ||
      (options.output && !*options.output))
    return usage_error(n_arguments > command->max_arguments ? "too many arguments" : "an argument is missing");
  if (options.threads < 1 && options.threads != DEFAULT_THREADS)
    return usage_error("--threads must be 1 or more");
  options.argument = arguments ? arguments[0] : NULL;
  int status = command->run(&options);
  if (fflush(stdout) != 0 || ferror(stdout)) {
    say("heleshaw: cannot write to standard output\n");
    return EXIT_FAILED;
  }
  return status;
}

int main(int argc, char **argv) {
  heap_prepare();
  /* OpenBLAS would otherwise start a thread for each core when it is loaded, and those spin while they wait for work.
   */
  g_setenv("OPENBLAS_NUM_THREADS", "1", FALSE);
  for (int i = 1; i < argc; i++)
    if (g_str_equal(argv[i], "--help") || g_str_equal(argv[i], "-h") || (i == 1 && g_str_equal(argv[i], "help"))) {
      print("%s", USAGE);
      return EXIT_DONE;
    }
  if (argc == 2 && g_str_equal(argv[1], "--version")) {
    print("heleshaw %s\n", hs_version());
    return EXIT_DONE;
  }
  for (gsize i = 0; argc > 1 && i < G_N_ELEMENTS(COMMANDS); i++)
    if (g_str_equal(argv[1], COMMANDS[i].name))
      return dispatch(&COMMANDS[i], argc - 1, argv + 1);
  g_autofree char *message =
      argc > 1 ? g_strdup_printf("unknown command '%s'", argv[1]) : g_strdup("a command is missing");
  return usage_error(message);
}
