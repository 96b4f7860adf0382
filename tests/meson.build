# Unit tests link the library's objects, to reach what it does not export. core/test_units.py runs them.
units = {'element': 'element', 'indicators': 'fem', 'perimeter': 'flow', 'remeshing': 'adaptation', 'solver': 'solver'}
foreach name, folder : units
  unit = executable(
    'test-' + name,
    'core' / folder / 'unit_' + name + '.c',
    objects: libheleshaw.extract_all_objects(recursive: false),
    include_directories: [public_headers, core_headers, 'support'],
    dependencies: core_dependencies,
    export_dynamic: true,
  )
  test(name, unit, depends: plugins, protocol: 'tap')
endforeach

# The fuzz targets are always compiled, so that they keep up with the code, and linked with -Dfuzz=true.
readers = {
  'checkpoint': [],
  'frame': [],
  'image': image_reader,
  'msh': msh_reader,
  'points': points_reader,
  'regions': points_reader,
  'results': results_readers,
  'study': [],
}
foreach name, more : readers
  target = static_library(
    'target-' + name,
    'fuzz' / name + '.c',
    c_args: '-DFIXTURE="@0@"'.format(meson.current_source_dir() / 'data' / 'format-1'),
    include_directories: [public_headers, core_headers, program_headers],
    dependencies: core_dependencies,
  )
  if get_option('fuzz')
    executable(
      'fuzz-' + name,
      more,
      link_whole: target,
      objects: libheleshaw.extract_all_objects(recursive: false),
      include_directories: [public_headers, program_headers],
      dependencies: [core_dependencies, image_libraries, points_libraries],
      link_args: '-fsanitize=fuzzer',
      export_dynamic: true,
    )
  endif
endforeach

# The tests build these against installed headers. Here they only meet the compiler's warnings and the linter.
static_library('programs', 'core/results/resume.c', 'releases/journal.c', 'releases/tumour.c', dependencies: heleshaw)
static_library('stand-in', 'plugins/monitors/catalyst/stand_in.c', c_args: '-Wno-missing-prototypes')

if get_option('b_sanitize') == 'thread'
  shared_module('glib-locks', 'support/glib_locks.c', dependencies: [dependency('glib-2.0'), dependency('dl')])
else
  static_library('glib-locks', 'support/glib_locks.c', dependencies: dependency('glib-2.0'))
endif
