foreach name : ['curve', 'ellipse', 'fourier', 'polygon', 'rectangle']
  plugins += shared_module(name, name + '.c', dependencies: heleshaw, kwargs: plugin_options)
endforeach

msh_reader = files('msh.c')
plugins += shared_module('gmsh', 'gmsh.c', msh_reader, dependencies: heleshaw, kwargs: plugin_options)

points_reader = files(
  'formats.c',
  'points/geojson.c',
  'points/imagej.c',
  'points/lines.c',
  'points/pixels.c',
  'points/regions.c',
  'points/roughness.c',
)
points_libraries = [json_glib, dependency('libzip')]
plugins += shared_module(
  'points',
  'points.c',
  points_reader,
  dependencies: [heleshaw, gsl, points_libraries],
  kwargs: plugin_options,
)

image_reader = files(
  'formats.c',
  'image/contours.c',
  'image/description.c',
  'image/mask.c',
  'image/picture.c',
  'image/png.c',
  'image/raster.c',
  'image/tiff.c',
)
image_libraries = [dependency('libpng'), dependency('libtiff-4', version: '>= 4.5')]
plugins += shared_module('image', 'image.c', image_reader, dependencies: [heleshaw, image_libraries], kwargs: plugin_options)
