# Everything that the project needs, from conda-forge, for a machine on which you are not root. docs/install.md says how
# to use it.
name: heleshaw
channels: [conda-forge, nodefaults]
dependencies:
  # To build and run.
  - c-compiler
  - meson
  - ninja
  - pkg-config
  - glib
  - zlib
  - expat
  - yaml
  - gmsh
  - mumps-seq
  - suitesparse
  - arpack
  - geos
  - gsl
  - json-glib
  - cairo
  - libpng
  - libtiff
  - libzip
  - gnuplot
  - ffmpeg
  # For the Python package.
  - python
  - numpy
  - meshio
  - matplotlib-base
  # For the tests.
  - pytest
  - pytest-xdist
  - scipy
  - pyyaml
  - jsonschema
  - pillow
  - tifffile
  - pip
  - setuptools
  - wheel
  - git
  - binutils
  - cxx-compiler
  - firefox
  - openmpi
  - util-linux
