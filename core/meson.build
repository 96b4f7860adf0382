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

# SuiteSparse has pkg-config files from version 7 on. Its headers and its libraries must be of one version, since the
# size of cholmod_common differs between them.
suitesparse = {}
foreach name, package : {'amd': 'AMD', 'klu': 'KLU', 'cholmod': 'CHOLMOD', 'suitesparseconfig': 'SuiteSparse_config'}
  part = dependency(package, method: 'pkg-config', include_type: 'system', required: false)
  if not part.found()
    folders = []
    foreach folder : ['/usr/local/include/suitesparse', '/usr/include/suitesparse']
      if folders.length() == 0 and fs.is_dir(folder)
        folders += include_directories(folder, is_system: true)
      endif
    endforeach
    part = declare_dependency(include_directories: folders, dependencies: cc.find_library(name))
  endif
  suitesparse += {name: part}
endforeach

core_dependencies = [
  glib,
  gmsh,
  gsl,
  json_glib,
  libm,
  suitesparse['amd'],
  dependency('arpack').partial_dependency(compile_args: true, includes: true), # it is loaded at run time
  dependency('dl'),
  dependency('geos', version: '>= 3.10'),
  dependency('gmodule-no-export-2.0'),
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
    'base/archive.c',
    'base/dense.c',
    'base/file.c',
    'base/kernel.c',
    'base/log.c',
    'base/suggest.c',
    'base/team.c',
    'base/text.c',
    'base/timers.c',
    'base/versions.c',
    'tables/breaks.c',
    'tables/columns.c',
    'tables/points.c',
    'tables/rows.c',
    'curves/arcs.c',
    'curves/boxes.c',
    'curves/path.c',
    'curves/polygon.c',
    'curves/sizes.c',
    'curves/spline.c',
    'chamber/chamber.c',
    'chamber/channel.c',
    'chamber/clip.c',
    'chamber/nearest.c',
    'element/cell.c',
    'element/edge.c',
    'element/element.c',
    'element/geometry.c',
    'element/polynomials.c',
    'element/public.c',
    'element/reference.c',
    'element/support.c',
    'element/triangle_rules.c',
    'rim/air.c',
    'rim/arcs.c',
    'rim/areas.c',
    'rim/clearance.c',
    'rim/contact.c',
    'rim/curvature.c',
    'rim/curves.c',
    'rim/discretize.c',
    'rim/gap_integrals.c',
    'rim/polygons.c',
    'rim/rim.c',
    'rim/sampling.c',
    'rim/shape.c',
    'rim/wall_sizes.c',
    'surgery/outcome.c',
    'surgery/rolling.c',
    'surgery/splice.c',
    'surgery/surgery.c',
    'mesh/edge_table.c',
    'mesh/generate.c',
    'mesh/gmsh.c',
    'mesh/mesh.c',
    'mesh/parts.c',
    'mesh/repair.c',
    'mesh/storage.c',
    'mesh/triangulation.c',
    'outline/domain.c',
    'outline/drawing.c',
    'outline/edges.c',
    'outline/filter.c',
    'outline/imported.c',
    'outline/outline.c',
    'outline/resolution.c',
    'outline/smoothing.c',
    'solver/anderson.c',
    'solver/arnoldi.c',
    'solver/condensation.c',
    'solver/factor.c',
    'solver/fronts.c',
    'solver/graph.c',
    'solver/krylov.c',
    'solver/matrix.c',
    'solver/panel.c',
    'solver/plans.c',
    'solver/solver.c',
    'solver/sparse.c',
    'solver/workspace.c',
    'fem/indicators.c',
    'fem/integrals.c',
    'fem/jumps.c',
    'fem/locate.c',
    'fem/stencils.c',
    'registry/descriptor.c',
    'registry/registry.c',
    'config/bind.c',
    'config/bounds.c',
    'config/configuration.c',
    'config/constants.c',
    'config/expression.c',
    'config/node.c',
    'config/parser.c',
    'config/resolved.c',
    'config/values.c',
    'config/yaml.c',
    'model/equations.c',
    'model/formula.c',
    'model/gap.c',
    'model/model.c',
    'model/setup.c',
    'model/thresholds.c',
    'state/drops.c',
    'state/formulas.c',
    'state/lineage.c',
    'state/moments.c',
    'state/state.c',
    'state/transfer.c',
    'state/variables.c',
    'quadrature/drift.c',
    'quadrature/gap_samples.c',
    'quadrature/integrand.c',
    'quadrature/loads.c',
    'quadrature/projection.c',
    'quadrature/subdivision.c',
    'flow/bending.c',
    'flow/boundary.c',
    'flow/flux_form.c',
    'flow/laws.c',
    'flow/mobility.c',
    'flow/conservation.c',
    'flow/darcy.c',
    'flow/gauge.c',
    'flow/mixed.c',
    'flow/newton.c',
    'flow/nodal_drag.c',
    'flow/oblique.c',
    'flow/perimeter.c',
    'flow/posedness.c',
    'flow/predictor.c',
    'flow/pressure_level.c',
    'flow/ripples.c',
    'flow/system.c',
    'flow/resolvent.c',
    'flow/terms.c',
    'flow/uptake.c',
    'species/advance.c',
    'species/group.c',
    'species/positivity.c',
    'species/search.c',
    'species/sources.c',
    'species/stabilize.c',
    'species/steady.c',
    'species/system.c',
    'species/transport.c',
    'stepping/attempt.c',
    'stepping/controller.c',
    'stepping/defect.c',
    'stepping/disturbance.c',
    'stepping/estimate.c',
    'stepping/extrapolation.c',
    'stepping/far_field.c',
    'stepping/flow.c',
    'stepping/follow.c',
    'stepping/forcing.c',
    'stepping/harmonic.c',
    'stepping/lane.c',
    'stepping/method.c',
    'stepping/pace.c',
    'stepping/plates.c',
    'stepping/ports.c',
    'stepping/scales.c',
    'stepping/stepper.c',
    'stepping/tunnelling.c',
    'adaptation/ends.c',
    'adaptation/health.c',
    'adaptation/indicators.c',
    'adaptation/policy.c',
    'adaptation/remesh.c',
    'adaptation/resolution.c',
    'adaptation/respace.c',
    'adaptation/sizing.c',
    'adaptation/tail.c',
    'events/approach.c',
    'events/changes.c',
    'events/corner.c',
    'events/neck.c',
    'events/sites.c',
    'events/stops.c',
    'events/topology.c',
    'events/vanishing.c',
    'study/analysis.c',
    'study/build.c',
    'study/chamber.c',
    'study/channel.c',
    'study/defaults.c',
    'study/file.c',
    'study/first_mesh.c',
    'study/order.c',
    'study/plates.c',
    'study/ports.c',
    'study/resolve.c',
    'study/settings.c',
    'study/shapes.c',
    'study/stored.c',
    'study/study.c',
    'study/unbounded.c',
    'study/width.c',
    'results/checkpoint.c',
    'results/distance.c',
    'results/events.c',
    'results/folder.c',
    'results/frames.c',
    'results/free_rim.c',
    'results/growth_rates.c',
    'results/journal.c',
    'results/json.c',
    'results/monitors.c',
    'results/promotion.c',
    'results/recorder.c',
    'results/series.c',
    'results/shown.c',
    'results/tables.c',
    'results/vtu.c',
    'analysis/amounts.c',
    'analysis/branch.c',
    'analysis/continuation.c',
    'analysis/coordinates.c',
    'analysis/corrector.c',
    'analysis/eigenfunctions.c',
    'analysis/point.c',
    'analysis/special.c',
    'analysis/spectrum.c',
    'analysis/step_map.c',
    'analysis/symmetry.c',
    'run/branch_stage.c',
    'run/forecast.c',
  'run/output.c',
    'run/run.c',
    'run/simulation.c',
    'run/start.c',
    'run/summary.c',
    'run/time_stage.c',
    'verify/branches.c',
    'verify/ending.c',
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

# heleshaw.pc finds the installed tree from its own place, so the tree may be moved.
up_to_prefix = '..'
foreach folder : get_option('libdir').split('/')
  up_to_prefix += '/..'
endforeach
configure_file(
  input: 'heleshaw.pc.in',
  output: 'heleshaw.pc',
  configuration: {
    'PREFIX': fs.is_absolute(get_option('libdir')) ? get_option('prefix') : '${pcfiledir}' / up_to_prefix,
    'INCLUDES': fs.is_absolute(get_option('libdir')) ? get_option('prefix') / get_option('includedir')
    : '${libdir}/pkgconfig' / up_to_prefix / get_option('includedir'),
    'PLUGIN_FOLDER': plugin_folder,
    'VERSION': meson.project_version(),
  },
  install_dir: get_option('libdir') / 'pkgconfig',
)
