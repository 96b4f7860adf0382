# What a monitor needs besides NAME.so goes in a subfolder, where the registry does not look for plugins.
subdir('catalyst')

plugins += shared_module(
  'catalyst',
  files('catalyst.c', 'catalyst/process.c', 'catalyst/watchdog.c'),
  c_args: python_define,
  dependencies: [heleshaw, dependency('dl'), dependency('gmodule-no-export-2.0')],
  kwargs: plugin_options,
)

plugins += shared_module(
  'picture',
  files('picture.c', 'picture/colours.c', 'picture/drop.c', 'picture/legend.c'),
  dependencies: [heleshaw, dependency('cairo')],
  # Cairo and Fontconfig keep caches that unloading would lose.
  link_args: '-Wl,-z,nodelete',
  kwargs: plugin_options,
)
