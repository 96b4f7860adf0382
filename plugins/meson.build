# The build tree has the installed tree's layout: a folder for each kind, and in it NAME.so.
plugins = []
mpi_environment = declare_dependency(sources: files('mpi/environment.c'), include_directories: 'mpi')
mpi_alone = declare_dependency(sources: files('mpi/start.c'), dependencies: mpi_environment)
foreach kind : ['shapes', 'schemes', 'hessians', 'remeshers', 'couplings', 'monitors', 'solvers']
  plugin_options = {
    'name_prefix': '',
    'gnu_symbol_visibility': 'hidden',
    'install': true,
    'install_dir': plugin_dir / kind,
    'install_rpath': '$ORIGIN/../..',
  }
  subdir(kind)
endforeach

configure_file(input: 'defaults.ini', output: 'defaults.ini', copy: true, install_dir: plugin_dir)

# The sources are installed as examples for those who write plugins.
install_subdir('.', install_dir: data_dir / 'plugins', strip_directory: true, exclude_files: 'defaults.ini')
