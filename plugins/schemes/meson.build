foreach name : ['boundary-bv', 'curl-penalized', 'det-one', 'explicit', 'implicit', 'parametric']
  plugins += shared_module(name, name + '.c', dependencies: heleshaw, kwargs: plugin_options)
endforeach
