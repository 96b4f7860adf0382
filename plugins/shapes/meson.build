foreach name : ['curve', 'ellipse', 'fourier', 'rectangle']
  plugins += shared_module(name, name + '.c', dependencies: heleshaw, kwargs: plugin_options)
endforeach

msh_reader = files('msh.c')
plugins += shared_module('gmsh', 'gmsh.c', msh_reader, dependencies: heleshaw, kwargs: plugin_options)

pixel_cleaner = files('pixels.c')
plugins += shared_module('points', 'points.c', pixel_cleaner, dependencies: [heleshaw, gsl], kwargs: plugin_options)

image_reader = files('image/contours.c', 'image/png.c', 'image/raster.c', 'image/tiff.c')
image_libraries = [dependency('libpng'), dependency('libtiff-4', version: '>= 4.5')]
plugins += shared_module('image', 'image.c', image_reader, dependencies: [heleshaw, image_libraries], kwargs: plugin_options)
