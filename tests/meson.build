# Unit tests link the library's objects, to reach what it does not export. test_units.py runs them.
foreach name : ['elements', 'perimeter', 'remeshing', 'solver']
  unit = executable(
    'test-' + name,
    'unit' / name + '.c',
    objects: libheleshaw.extract_all_objects(recursive: false),
    include_directories: [public_headers, core_headers],
    dependencies: core_dependencies,
    export_dynamic: true,
  )
  test(name, unit, depends: plugins, protocol: 'tap')
endforeach
