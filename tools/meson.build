program = executable(
  'heleshaw',
  files('cli/describe.c', 'cli/main.c', 'cli/progress.c', 'cli/single.c', 'cli/terminal.c'),
  dependencies: [heleshaw, gio, gsl, json_glib],
  install: true,
  install_rpath: '$ORIGIN' / '..' / get_option('libdir'),
)
