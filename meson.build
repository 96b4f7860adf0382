project(
  'heleshaw',
  'c',
  version: '0.1.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0',
  default_options: [
    'c_std=gnu17',
    'cpp_std=c++17',
    'optimization=3',
    'debug=true',
    'warning_level=2',
  ],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  cc.get_supported_arguments(
    '-Wshadow',
    '-Wmissing-prototypes',
    # A callback with another Gmsh's arguments would else be only a warning, and a crash.
    '-Werror=incompatible-pointer-types',
    '-Wno-unused-parameter',
    '-Wno-missing-field-initializers',
    '-fno-math-errno',
    '-fno-semantic-interposition',
    '-fopenmp-simd',
    # Fused multiply-adds would make the last bits depend on the processor that a build targets.
    '-ffp-contract=off',
  ),
  language: 'c',
)
if cc.get_id() == 'gcc'
  # GLib's g_new() trips this on every count that is an int.
  add_project_arguments('-Wno-alloc-size-larger-than', language: 'c')
endif

libm = cc.find_library('m')
glib = dependency('glib-2.0', version: '>= 2.70')
gio = dependency('gio-2.0')
gsl = dependency('gsl')
json_glib = dependency('json-glib-1.0')

fs = import('fs')

# The folders of headers and of libraries under each prefix that an option gives.
headers_of = {}
libraries_of = {}
foreach name : ['gmsh', 'mumps', 'paraview']
  prefix = get_option(name + '_dir')
  headers = []
  libraries = []
  if prefix != ''
    prefix = fs.expanduser(prefix)
    if not fs.is_absolute(prefix) or not fs.is_dir(prefix / 'include')
      error('-D@0@_dir must be the absolute path of a folder that has include/ and lib/; @1@ is not'.format(name, prefix))
    endif
    headers = [prefix / 'include']
    foreach folder : ['lib', 'lib64', get_option('libdir'), 'lib' / host_machine.cpu() + '-linux-gnu']
      libraries += fs.is_dir(prefix / folder) and prefix / folder not in libraries ? [prefix / folder] : []
    endforeach
  endif
  headers_of += {name: headers}
  libraries_of += {name: libraries}
endforeach

abi = '1'
plugin_folder = 'heleshaw-' + abi
plugin_dir = get_option('libdir') / plugin_folder
data_dir = get_option('datadir') / 'heleshaw'

subdir('include')
subdir('core')
subdir('plugins')
subdir('tools')
subdir('docs')
subdir('tests')

install_subdir('studies', install_dir: data_dir)
