suitesparse_headers = []
foreach folder : ['/usr/include/suitesparse', '/usr/local/include/suitesparse']
  if import('fs').is_dir(folder)
    suitesparse_headers += include_directories(folder, is_system: true)
  endif
endforeach
suitesparse = declare_dependency(
  include_directories: suitesparse_headers,
  dependencies: [cc.find_library('klu'), cc.find_library('cholmod')],
)

plugins += shared_module('mumps', 'mumps.c', dependencies: [heleshaw, mumps, dependency('dl')], kwargs: plugin_options)
plugins += shared_module('suitesparse', 'suitesparse.c', dependencies: [heleshaw, suitesparse], kwargs: plugin_options)
