foreach name : ['concentration', 'forcing', 'injection', 'lifting', 'membrane', 'repulsion', 'rotation']
  plugins += shared_module(name, name + '.c', dependencies: heleshaw, kwargs: plugin_options)
endforeach
