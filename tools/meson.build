program_headers = include_directories('cli')
results_readers = files('cli/json.c', 'cli/report/columns.c', 'cli/sweep/cases.c', 'cli/sweep/plan.c')
program = executable(
  'heleshaw',
  files(
    'cli/converge.c',
    'cli/describe.c',
    'cli/encoder.c',
    'cli/stored_run.c',
    'cli/json.c',
    'cli/heap.c',
    'cli/main.c',
    'cli/movie.c',
    'cli/progress.c',
    'cli/report/branch.c',
    'cli/report/columns.c',
    'cli/report/drops.c',
    'cli/report/figure.c',
    'cli/report/modes.c',
    'cli/report/numbers.c',
    'cli/report/page.c',
    'cli/report/player.c',
    'cli/report/run.c',
    'cli/report/series.c',
    'cli/report/decimated_mesh.c',
    'cli/report/sweep.c',
    'cli/report/table.c',
    'cli/schema.c',
    'cli/single.c',
    'cli/range_statistics.c',
    'cli/sweep/cases.c',
    'cli/sweep/plan.c',
    'cli/sweep/pool.c',
    'cli/sweep/rank.c',
    'cli/sweep/sweep.c',
    'cli/terminal.c',
    'cli/verify.c',
  ),
  import('gnome').compile_resources('player', 'cli/report/player.xml', source_dir: 'cli/report'),
  include_directories: program_headers,
  dependencies: [heleshaw, drawing, gio, gsl, json_glib],
  install: true,
  install_rpath: '$ORIGIN' / '..' / get_option('libdir'),
)

install_man('heleshaw.1')
install_data('completion.bash', install_dir: get_option('datadir') / 'bash-completion' / 'completions', rename: 'heleshaw')
install_data('sweep.sbatch', install_dir: data_dir)
install_subdir('reference', install_dir: data_dir / 'tools', exclude_directories: '__pycache__')

subdir('python')
