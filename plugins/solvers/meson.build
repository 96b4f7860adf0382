# A sequential MUMPS has "seq" in the name of its library, or of its stub library for MPI. Any other MUMPS needs MPI.
mumps_names = get_option('mumps_libraries')
found_mumps = []
foreach name : mumps_names.length() > 0 ? [] : ['dmumps_seq', 'dmumps', 'mpiseq']
  in_prefix = get_option('mumps_dir') == ''
  foreach folder : libraries_of['mumps']
    in_prefix = in_prefix or fs.exists(folder / 'lib' + name + '.so')
  endforeach
  if in_prefix and cc.find_library(name, dirs: libraries_of['mumps'], required: false).found()
    found_mumps += name
  endif
endforeach
if 'dmumps_seq' in found_mumps
  mumps_names = ['dmumps_seq']
elif 'dmumps' in found_mumps
  mumps_names = found_mumps
elif mumps_names.length() == 0
  error('neither libdmumps_seq.so nor libdmumps.so was found; give -Dmumps_dir, and for static ones -Dmumps_libraries')
endif
mumps = [mumps_headers, dependency('dl')]
foreach name : mumps_names
  mumps += cc.find_library(name, dirs: libraries_of['mumps'])
endforeach
if not ' '.join(mumps_names).contains('seq')
  mpi = dependency('mpi', language: 'c', include_type: 'system')
  mumps += declare_dependency(compile_args: '-DMUMPS_NEEDS_MPI', dependencies: [mpi, mpi_alone])
endif

plugins += shared_module(
  'mumps',
  'mumps.c',
  dependencies: [heleshaw, mumps],
  kwargs: plugin_options + {'install_rpath': ':'.join([plugin_options['install_rpath']] + libraries_of['mumps'])},
)
plugins += shared_module(
  'suitesparse',
  'suitesparse.c',
  dependencies: [heleshaw, suitesparse['klu'], suitesparse['cholmod'], suitesparse['suitesparseconfig']],
  kwargs: plugin_options,
)
