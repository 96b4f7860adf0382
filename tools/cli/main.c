/* The command line. */
#include "cli.h"
#include "terminal.h"

#include <stdio.h>

static const char USAGE[] =
    "usage: heleshaw run STUDY [-o DIR] [--set key.path=value]... [--resume] [--force] [--quiet]\n"
    "       heleshaw check STUDY [--set key.path=value]...\n"
    "                                  validate, and print the study with every default filled in\n"
    "       heleshaw plugins [NAME]    list the plugins, or one plugin's parameters\n"
    "       heleshaw --version\n";

static int usage_error(const char *message) {
  say("heleshaw: %s\n%s", message, USAGE);
  return EXIT_BAD_INPUT;
}

static int run_command(const Options *options) {
  if (options->force && options->resume)
    return usage_error("--force starts over and --resume goes on; give one");
  g_autoptr(GError) error = NULL;
  HsStudy *study = hs_study_load(options->study_path, (const char *const *)options->overrides, &error);
  if (!study)
    return fail_with(error);
  g_autofree char *directory = g_strdup(options->directory ? options->directory : hs_study_directory(study));
  return run_single(study, directory, options);
}

static int check_command(const Options *options) {
  g_autoptr(GError) error = NULL;
  g_autoptr(HsStudy) study = hs_study_load(options->study_path, (const char *const *)options->overrides, &error);
  if (!study || !hs_study_check(study, &error))
    return fail_with(error);
  g_autofree char *yaml = hs_study_to_yaml(study);
  print("%s", yaml);
  return EXIT_DONE;
}

static int plugins_command(const Options *options) { return describe_plugins(options->study_path); }

typedef struct {
  const char *name;
  int (*run)(const Options *options);
  int least_arguments, most_arguments;
  int n_options; /* how many of the option table's first entries it takes */
} Command;

static const Command COMMANDS[] = {
    {"run", run_command, 1, 1, G_MAXINT},
    {"check", check_command, 1, 1, 1},
    {"plugins", plugins_command, 0, 1, 0},
};

static int dispatch(const Command *command, int argc, char **argv) {
  Options options = {.jobs = 1, .case_index = -1};
  g_auto(GStrv) arguments = NULL;
  GOptionEntry entries[] = {
      {"set", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.overrides},
      {"output", 'o', 0, G_OPTION_ARG_FILENAME, &options.directory},
      {"resume", 0, 0, G_OPTION_ARG_NONE, &options.resume},
      {"force", 0, 0, G_OPTION_ARG_NONE, &options.force},
      {"quiet", 'q', 0, G_OPTION_ARG_NONE, &options.quiet},
      {0},
  };
  entries[MIN(command->n_options, (int)G_N_ELEMENTS(entries) - 1)] = (GOptionEntry){0};
  const GOptionEntry rest[] = {{G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &arguments}, {0}};
  g_autoptr(GOptionContext) context = g_option_context_new(NULL);
  g_option_context_set_help_enabled(context, FALSE);
  g_option_context_add_main_entries(context, entries, NULL);
  g_option_context_add_main_entries(context, rest, NULL);
  g_autoptr(GError) error = NULL;
  if (!g_option_context_parse(context, &argc, &argv, &error))
    return usage_error(error->message);
  g_autofree char *directory = options.directory;
  G_GNUC_UNUSED g_auto(GStrv) overrides = options.overrides;
  int n_arguments = arguments ? (int)g_strv_length(arguments) : 0;
  if (n_arguments < command->least_arguments || n_arguments > command->most_arguments || (directory && !*directory))
    return usage_error(n_arguments > command->most_arguments ? "too many arguments" : "an argument is missing");
  options.study_path = arguments ? arguments[0] : NULL;
  int status = command->run(&options);
  if (fflush(stdout) != 0 || ferror(stdout)) {
    say("heleshaw: cannot write to standard output\n");
    return EXIT_FAILED;
  }
  return status;
}

int main(int argc, char **argv) {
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
