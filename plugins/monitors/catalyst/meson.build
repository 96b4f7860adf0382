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
if wanted.disabled() or not add_languages('cpp', required: wanted, native: false)
  subdir_done()
endif

python = dependency('python3-embed', required: wanted, include_type: 'system')
paraview = [
  python,
  dependency('mpi', language: 'c', required: wanted, include_type: 'system'),
  mpi_alone,
  dependency('x11', required: wanted),
  dependency('dl'),
]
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
  file = 'vtk@0@-pv@1@'.format(name, paraview_version)
  paraview += meson.get_compiler('cpp').find_library(file, dirs: libraries_of['paraview'], required: wanted)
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
  cpp_args: [python_define, '-isystem', paraview_headers, '-DOMPI_SKIP_MPICXX', '-Wno-unused-parameter'],
  dependencies: [heleshaw, paraview],
  override_options: ['cpp_std=c++17'],
  kwargs: plugin_options + {'install_dir': backends_dir, 'install_rpath': ':'.join(['$ORIGIN/../../..'] + libraries_of['paraview'])},
)
