physics: {surface_tension: 1}
shape: {type: fourier, modes: [{m: 2, cos: 0.01}]}
mesh: {boundary_nodes: 16}
time: {end: 0.02}
output: {every: 0.02, modes: 2}
sweep:
  time.step: [0.01, 0.005]
