foreach name : ['adaptive', 'curvature', 'none', 'periodic', 'quality']
  plugins += shared_module(name, name + '.c', dependencies: heleshaw, kwargs: plugin_options)
endforeach
