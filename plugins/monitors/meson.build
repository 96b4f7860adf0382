plugins += shared_module(
  'picture',
  files('picture.c', 'picture/colours.c', 'picture/drop.c', 'picture/legend.c'),
  dependencies: [heleshaw, dependency('cairo')],
  # Cairo and Fontconfig keep caches that unloading would lose.
  link_args: '-Wl,-z,nodelete',
  kwargs: plugin_options,
)
