wanted = get_option('catalyst')
python_define = '-DPYTHON_PROGRAM="python3"'

# ParaView has no pkg-config file, and puts its version in the names of its header folder and of its libraries.
paraview_version = ''
foreach root : wanted.disabled() ? [] : ['/usr/local/include', '/usr/include']
  foreach version : ['5.11', '5.12', '5.13']
    if paraview_version == '' and import('fs').exists(root / 'paraview-' + version / 'vtkCPPythonScriptV2Helper.h')
      paraview_version = version
      paraview_headers = root / 'paraview-' + version
    endif
  endforeach
endforeach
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
  dependency('mpi-c', required: wanted, include_type: 'system'),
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
  paraview += meson.get_compiler('cpp').find_library('vtk@0@-pv@1@'.format(name, paraview_version), required: wanted)
endforeach
foreach part : paraview
  if not part.found()
    subdir_done()
  endif
endforeach

# The interpreter that goes with ParaView's libpython, which may not be the first on PATH.
python_define = '-DPYTHON_PROGRAM="@0@/bin/python@1@"'.format(python.get_variable('exec_prefix'), python.version())
shim_dir = plugin_options['install_dir'] / 'catalyst'

plugins += shared_module(
  'shim',
  files('channels.cpp', 'display.cpp', 'shim.cpp', 'start.cpp'),
  cpp_args: [python_define, '-isystem', paraview_headers, '-DOMPI_SKIP_MPICXX', '-Wno-unused-parameter'],
  dependencies: [heleshaw, paraview],
  override_options: ['cpp_std=c++17'],
  kwargs: plugin_options + {'install_dir': shim_dir, 'install_rpath': '$ORIGIN/../../..'},
)

foreach module : ['heleshaw_files.py', 'heleshaw_pipeline.py']
  configure_file(input: module, output: module, copy: true, install_dir: shim_dir)
endforeach
