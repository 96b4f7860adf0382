backends_dir = plugin_options['install_dir'] / 'catalyst'

# Catalyst 2 is loaded at run time, so the child program that loads it is always built.
executable(
  'heleshaw-catalyst',
  'child_main.c',
  dependencies: [glib, dependency('dl')],
  install: true,
  install_dir: backends_dir,
)
foreach module : ['driver', 'files', 'live', 'pipeline', 'script']
  file = 'heleshaw_' + module + '.py'
  configure_file(input: file, output: file, copy: true, install_dir: backends_dir)
endforeach

# The rest is the shim, for an installed ParaView.
wanted = get_option('catalyst')
python_define = '-DPYTHON_PROGRAM="python3"'

# ParaView has no pkg-config file, and puts its version in the names of its header folder and of its libraries.
paraview_version = ''
roots = get_option('paraview_dir') != '' ? headers_of['paraview'] : ['/usr/local/include', '/usr/include']
foreach root : wanted.disabled() ? [] : roots
  foreach version : ['5.11', '5.12', '5.13', '6.0', '6.1']
    if paraview_version == '' and fs.exists(root / 'paraview-' + version / 'vtkCPPythonScriptV2Helper.h')
      paraview_version = version
      paraview_headers = root / 'paraview-' + version
    endif
  endforeach
endforeach
if get_option('paraview_dir') != '' and paraview_version == '' and not wanted.disabled()
  error(get_option('paraview_dir'), 'has no headers of ParaView. A download needs no build option: name it in the study')
endif
wanted = wanted.require(
  paraview_version != '',
  error_message: 'ParaView\'s headers are missing; run tools/install-packages catalyst',
)
if wanted.disabled()
  subdir_done()
endif
# A ParaView that the user has named must be linked, or else the build must say what is missing.
needed = wanted.enabled() or get_option('paraview_dir') != ''
if not add_languages('cpp', required: needed, native: false)
  subdir_done()
endif

python = dependency('python3-embed', required: needed, include_type: 'system')
paraview = [
  python,
  dependency('mpi', language: 'c', required: needed, include_type: 'system'),
  mpi_alone,
  dependency('x11', required: needed),
  dependency('dl'),
]
# The names of ParaView's own libraries end in its version. Those of VTK's do too, unless VTK is a package of its own.
vtk_endings = ['-pv' + paraview_version]
foreach minor : range(1, 10)
  vtk_endings += '-9.@0@'.format(minor)
endforeach
shim_includes = ['-isystem', paraview_headers]
foreach ending : vtk_endings
  if fs.is_dir(fs.parent(paraview_headers) / 'vtk' + ending) and get_option('paraview_dir') != ''
    shim_includes += ['-isystem', fs.parent(paraview_headers) / 'vtk' + ending]
  endif
endforeach
foreach name : [
  'CommonCore',
  'CommonDataModel',
  'PythonInterpreter',
  'RemotingApplication',
  'RemotingCore',
  'RemotingServerManager',
  'WrappingPythonCore' + python.version(),
  'sys',
]
  file = 'vtk' + name + vtk_endings[0]
  foreach ending : vtk_endings
    foreach folder : libraries_of['paraview']
      file = fs.exists(folder / 'libvtk' + name + ending + '.so') ? 'vtk' + name + ending : file
    endforeach
  endforeach
  paraview += meson.get_compiler('cpp').find_library(file, dirs: libraries_of['paraview'], required: needed)
endforeach
foreach part : paraview
  if not part.found()
    subdir_done()
  endif
endforeach

# The interpreter that goes with ParaView's libpython, which may not be the first on PATH.
python_define = '-DPYTHON_PROGRAM="@0@/bin/python@1@"'.format(python.get_variable('exec_prefix'), python.version())

plugins += shared_module(
  'shim',
  files('backend.c', 'channels.cpp', 'display.cpp', 'process.c', 'shim.cpp', 'start.cpp', 'watchdog.c'),
  cpp_args: [python_define, shim_includes, '-DOMPI_SKIP_MPICXX', '-Wno-unused-parameter'],
  dependencies: [heleshaw, paraview],
  override_options: ['cpp_std=c++17'],
  kwargs: plugin_options + {'install_dir': backends_dir, 'install_rpath': ':'.join(['$ORIGIN/../../..'] + libraries_of['paraview'])},
)
