foreach name : ['concentration', 'injection', 'lifting', 'rotation']
  plugins += shared_module(name, name + '.c', dependencies: heleshaw, kwargs: plugin_options)
endforeach
