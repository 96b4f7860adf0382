# The cell of motile-cell.yaml crawls along a channel, and squeezes through a gap that is narrower than itself.
# Expect it to slow down, pass without touching the walls, and go on, in a few seconds.
physics: {surface_tension: 1}
shape: fourier
chamber:
  walls: {type: rectangle, size: [11, 3.2], center: [3.5, 0]}
  obstacles:
    - {type: ellipse, semi_axes: [1.8, 0.8], center: [4, 1.6]}
    - {type: ellipse, semi_axes: [1.8, 0.8], center: [4, -1.6]}
couplings:
  - {type: concentration, initial: 1 - 0.8*x, adsorbed: 0.8, rim_pressure: 8*c / (1 + c)}
  - {type: repulsion, range: 0.1}
monitors: [{type: picture, field: c, width: 1200, height: 450}]
accuracy: 1e-4
field_accuracy: 3e-3
time: {end: 2}
