foreach name : ['curve', 'ellipse', 'fourier']
  plugins += shared_module(name, name + '.c', dependencies: heleshaw, kwargs: plugin_options)
endforeach
