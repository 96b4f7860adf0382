# What a monitor needs besides NAME.so goes in a subfolder, where the registry does not look for plugins.
subdir('catalyst')

plugins += shared_module(
  'catalyst',
  files(
    'catalyst.c',
    'catalyst/backend.c',
    'catalyst/blueprint.c',
    'catalyst/catalyst2.c',
    'catalyst/child.c',
    'catalyst/download.c',
    'catalyst/process.c',
  ),
  c_args: python_define,
  dependencies: [heleshaw, gio, mpi_environment, dependency('dl'), dependency('gmodule-no-export-2.0')],
  # GIO's types and its thread stay in the process, so it must not be unloaded with this.
  link_args: '-Wl,-z,nodelete',
  kwargs: plugin_options,
)

# The program draws its movies with the same code.
cairo = dependency('cairo')
drawing_library = static_library(
  'drawing',
  files('picture/drop.c', 'picture/legend.c', 'picture/palette.c', 'picture/range.c', 'picture/scene.c'),
  dependencies: [heleshaw, cairo],
  gnu_symbol_visibility: 'hidden',
)
drawing = declare_dependency(link_with: drawing_library, include_directories: '.', dependencies: cairo)

plugins += shared_module(
  'picture',
  files('picture.c', 'picture/encoder.c'),
  dependencies: [heleshaw, drawing, dependency('libpng')],
  # Cairo and Fontconfig keep caches that unloading would lose.
  link_args: '-Wl,-z,nodelete',
  kwargs: plugin_options,
)
