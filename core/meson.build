# Gmsh is loaded at run time, and mesh/gmsh.c says why some of its libraries are loaded before it.
cc.find_library('gmsh', has_headers: 'gmshc.h')
gmsh_file = run_command(cc.cmd_array(), '-print-file-name=libgmsh.so', check: false).stdout().strip()
load_first = []
foreach word : run_command('ldd', gmsh_file, check: false).stdout().split()
  if word.startswith('libTK')
    load_first = [word] + load_first
  endif
endforeach

mumps = cc.find_library('dmumps_seq', has_headers: 'dmumps_c.h')
core_dependencies = [
  glib,
  gsl,
  json_glib,
  libm,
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
config.set_quoted('GMSH_LOAD_FIRST', ' '.join(load_first))
config.set('GMSH_VERSION', cc.get_define('GMSH_API_VERSION', prefix: '#include <gmshc.h>'))
config.set('MUMPS_RELEASE', cc.get_define('MUMPS_VERSION', prefix: '#include <dmumps_c.h>'))
configure_file(output: 'config.h', configuration: config)

core_headers = include_directories('.')
libheleshaw = shared_library(
  'heleshaw',
  files(
    'base/file.c',
    'base/log.c',
    'base/pieces.c',
    'base/points.c',
    'base/rows.c',
    'base/table.c',
    'base/text.c',
    'mesh/clearance.c',
    'mesh/distance.c',
    'mesh/element.c',
    'mesh/generate.c',
    'mesh/geometry.c',
    'mesh/gmsh.c',
    'mesh/mesh.c',
    'mesh/offer.c',
    'mesh/outline.c',
    'mesh/repair.c',
    'mesh/resolution.c',
    'mesh/rim.c',
    'mesh/rolling.c',
    'mesh/sampling.c',
    'mesh/sizes.c',
    'mesh/smoothing.c',
    'mesh/spline.c',
    'mesh/surgery.c',
    'mesh/triangulation.c',
    'solver/factor.c',
    'solver/matrix.c',
    'solver/solver.c',
    'solver/workspace.c',
    'fem/indicators.c',
    'fem/integrals.c',
    'fem/locate.c',
    'registry/descriptor.c',
    'registry/registry.c',
    'study/bind.c',
    'study/closure.c',
    'study/constants.c',
    'study/derive.c',
    'study/equations.c',
    'study/file.c',
    'study/first_mesh.c',
    'study/formula.c',
    'study/node.c',
    'study/notation.c',
    'study/resolved.c',
    'study/settings.c',
    'study/setup.c',
    'study/stored.c',
    'study/study.c',
    'study/values.c',
    'study/yaml.c',
    'state/diagnostics.c',
    'state/drift.c',
    'state/formulas.c',
    'state/initial.c',
    'state/ledger.c',
    'state/lineage.c',
    'state/review.c',
    'state/state.c',
    'state/survey.c',
    'state/transfer.c',
    'flow/darcy.c',
    'flow/gauge.c',
    'flow/mixed.c',
    'flow/newton.c',
    'flow/perimeter.c',
    'flow/predictor.c',
    'flow/ripples.c',
    'flow/system.c',
    'flow/terms.c',
    'species/advance.c',
    'species/group.c',
    'species/sources.c',
    'species/stabilize.c',
    'species/steady.c',
    'species/system.c',
    'species/transport.c',
    'stepping/attempt.c',
    'stepping/control.c',
    'stepping/estimate.c',
    'stepping/extrapolation.c',
    'stepping/forcing.c',
    'stepping/harmonic.c',
    'stepping/passage.c',
    'stepping/stepper.c',
    'results/checkpoint.c',
    'results/folder.c',
    'results/frames.c',
    'results/history.c',
    'results/journal.c',
    'results/recorder.c',
    'results/summary.c',
    'results/tables.c',
    'results/vtu.c',
    'run/events.c',
    'run/health.c',
    'run/monitors.c',
    'run/record.c',
    'run/remesh.c',
    'run/run.c',
    'run/topology.c',
    'analysis/finer.c',
    'analysis/verdict.c',
    'analysis/verify.c',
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
