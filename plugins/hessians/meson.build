foreach name : ['blended', 'clipped', 'exact', 'majorant']
  plugins += shared_module(name, name + '.c', dependencies: heleshaw, kwargs: plugin_options)
endforeach
