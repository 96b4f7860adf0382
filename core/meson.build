# Gmsh is loaded at run time, and mesh/gmsh.c says why some of its libraries are loaded before it.
gmsh = declare_dependency(include_directories: include_directories(headers_of['gmsh'], is_system: true))
gmsh_folder = ''
foreach folder : libraries_of['gmsh']
  gmsh_folder = gmsh_folder == '' and fs.exists(folder / 'libgmsh.so') ? folder : gmsh_folder
endforeach
if get_option('gmsh_dir') == ''
  cc.find_library('gmsh', has_headers: 'gmshc.h')
  gmsh_file = run_command(cc.cmd_array(), '-print-file-name=libgmsh.so', check: false).stdout().strip()
elif gmsh_folder == '' or not fs.exists(headers_of['gmsh'][0] / 'gmshc.h')
  error(get_option('gmsh_dir'), 'lacks include/gmshc.h or lib/libgmsh.so; of Gmsh\'s downloads, only the SDK has them')
else
  gmsh_file = gmsh_folder / 'libgmsh.so'
endif
load_first = []
foreach word : run_command('ldd', gmsh_file, check: false).stdout().split()
  if word.startswith('libTK')
    load_first = [word] + load_first
  endif
endforeach

mumps_headers = declare_dependency(include_directories: include_directories(headers_of['mumps'], is_system: true))
cc.has_header('dmumps_c.h', dependencies: mumps_headers, required: true)

core_dependencies = [
  glib,
  gmsh,
  gsl,
  json_glib,
  libm,
  dependency('arpack').partial_dependency(compile_args: true, includes: true), # it is loaded at run time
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
config.set_quoted('GMSH_FOLDER', gmsh_folder)
config.set_quoted('GMSH_LOAD_FIRST', ' '.join(load_first))
config.set('GMSH_VERSION', cc.get_define('GMSH_API_VERSION', prefix: '#include <gmshc.h>', dependencies: gmsh))
config.set('MUMPS_RELEASE', cc.get_define('MUMPS_VERSION', prefix: '#include <dmumps_c.h>', dependencies: mumps_headers))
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
    'base/versions.c',
    'mesh/air.c',
    'mesh/arcs.c',
    'mesh/chamber.c',
    'mesh/clearance.c',
    'mesh/distance.c',
    'mesh/element.c',
    'mesh/generate.c',
    'mesh/geometry.c',
    'mesh/gmsh.c',
    'mesh/graft.c',
    'mesh/lay.c',
    'mesh/mesh.c',
    'mesh/offer.c',
    'mesh/outline.c',
    'mesh/path.c',
    'mesh/repair.c',
    'mesh/resolution.c',
    'mesh/restore.c',
    'mesh/rim.c',
    'mesh/rolling.c',
    'mesh/sampling.c',
    'mesh/sizes.c',
    'mesh/smoothing.c',
    'mesh/spline.c',
    'mesh/surgery.c',
    'mesh/triangulation.c',
    'mesh/walls.c',
    'solver/arnoldi.c',
    'solver/factor.c',
    'solver/krylov.c',
    'solver/matrix.c',
    'solver/solver.c',
    'solver/workspace.c',
    'fem/indicators.c',
    'fem/integrals.c',
    'fem/locate.c',
    'registry/descriptor.c',
    'registry/registry.c',
    'study/analysis.c',
    'study/bind.c',
    'study/chamber.c',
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
    'flow/anchors.c',
    'flow/areas.c',
    'flow/boundary.c',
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
    'stepping/ports.c',
    'stepping/stepper.c',
    'results/checkpoint.c',
    'results/folder.c',
    'results/frames.c',
    'results/free_rim.c',
    'results/history.c',
    'results/journal.c',
    'results/recorder.c',
    'results/summary.c',
    'results/tables.c',
    'results/vtu.c',
    'analysis/amounts.c',
    'analysis/chart.c',
    'analysis/continuation.c',
    'analysis/corrector.c',
    'analysis/evolution.c',
    'analysis/modes.c',
    'analysis/point.c',
    'analysis/special.c',
    'analysis/spectrum.c',
    'analysis/symmetry.c',
    'run/analyse.c',
    'run/check.c',
    'run/events.c',
    'run/health.c',
    'run/monitors.c',
    'run/record.c',
    'run/remesh.c',
    'run/run.c',
    'run/sites.c',
    'run/topology.c',
    'verify/branches.c',
    'verify/finer.c',
    'verify/verdict.c',
    'verify/verify.c',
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
