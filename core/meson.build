gmsh = cc.find_library('gmsh', has_headers: 'gmshc.h')
mumps = cc.find_library('dmumps_seq', has_headers: 'dmumps_c.h')
core_dependencies = [
  glib,
  gmsh,
  gsl,
  json_glib,
  libm,
  mumps,
  dependency('dl'),
  dependency('geos', version: '>= 3.10'),
  dependency('gmodule-no-export-2.0'),
  dependency('muparser'),
  dependency('yaml-0.1'),
]

config = configuration_data()
config.set_quoted('VERSION', meson.project_version())
config.set_quoted('PLUGIN_FOLDER', plugin_folder)
config.set_quoted('COMPILER', cc.get_id() + ' ' + cc.version())
config.set_quoted('GLIB_RELEASE', glib.version())
config.set('GMSH_VERSION', cc.get_define('GMSH_API_VERSION', prefix: '#include <gmshc.h>'))
config.set('MUMPS_RELEASE', cc.get_define('MUMPS_VERSION', prefix: '#include <dmumps_c.h>'))
configure_file(output: 'config.h', configuration: config)

core_headers = include_directories('.')
libheleshaw = shared_library(
  'heleshaw',
  files(
    'base/file.c',
    'base/log.c',
    'base/text.c',
    'fem/darcy.c',
    'fem/element.c',
    'fem/integrals.c',
    'fem/locate.c',
    'fem/mixed.c',
    'fem/perimeter.c',
    'io/checkpoint.c',
    'io/folder.c',
    'io/journal.c',
    'io/points.c',
    'io/recorder.c',
    'io/rows.c',
    'io/summary.c',
    'io/vtu.c',
    'loop/control.c',
    'loop/diagnostics.c',
    'loop/doubling.c',
    'loop/events.c',
    'loop/gauge.c',
    'loop/harmonic.c',
    'loop/remesh.c',
    'loop/run.c',
    'loop/state.c',
    'loop/stepper.c',
    'mesh/clearance.c',
    'mesh/distance.c',
    'mesh/generate.c',
    'mesh/geometry.c',
    'mesh/mesh.c',
    'mesh/offer.c',
    'mesh/outline.c',
    'mesh/resolution.c',
    'mesh/review.c',
    'mesh/rim.c',
    'mesh/sampling.c',
    'mesh/spline.c',
    'mesh/triangulation.c',
    'registry/descriptor.c',
    'registry/registry.c',
    'solver/factor.c',
    'solver/matrix.c',
    'solver/newton.c',
    'solver/predictor.c',
    'solver/solver.c',
    'solver/system.c',
    'solver/workspace.c',
    'study/bind.c',
    'study/file.c',
    'study/formula.c',
    'study/node.c',
    'study/resolved.c',
    'study/settings.c',
    'study/setup.c',
    'study/stored.c',
    'study/study.c',
    'study/values.c',
    'study/yaml.c',
  ),
  include_directories: public_headers,
  dependencies: core_dependencies,
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map',
  link_depends: 'exports.map',
  version: abi + '.0.0',
  install: true,
)

heleshaw = declare_dependency(link_with: libheleshaw, include_directories: public_headers, dependencies: [glib, libm])

import('pkgconfig').generate(
  libheleshaw,
  description: 'The Hele-Shaw problem with surface tension, on a moving finite element mesh',
  libraries: ['-Wl,-rpath,${libdir}', '-lm', glib],
  variables: {'plugindir': '${libdir}' / plugin_folder},
)
