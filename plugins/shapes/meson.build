foreach name : ['curve', 'ellipse', 'fourier']
  plugins += shared_module(name, name + '.c', dependencies: heleshaw, kwargs: plugin_options)
endforeach

msh_reader = files('msh.c')
plugins += shared_module('gmsh', 'gmsh.c', msh_reader, dependencies: heleshaw, kwargs: plugin_options)
plugins += shared_module('points', 'points.c', dependencies: [heleshaw, gsl], kwargs: plugin_options)
