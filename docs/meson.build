install_subdir('.', install_dir: get_option('datadir') / 'doc' / 'heleshaw', strip_directory: true, exclude_files: 'meson.build')
install_data('study.schema.json', install_dir: data_dir)

# The tests build the examples against an installed tree. Here they only meet the compiler's warnings and the linter.
static_library('examples', 'examples/embed.c', 'examples/logistic.c', 'examples/oxygen.c', 'examples/spheroid.c',
  dependencies: heleshaw)
