# A trapped bubble in a stream of speed 1 outruns the fluid.
# Expect it to keep its area and to move at 1.86, in a few seconds.
physics: {surface_tension: 1}
shape: {type: ellipse, semi_axes: [0.15, 0.15], center: [1, 0]}
chamber:
  walls: {type: rectangle, size: [4, 1], center: [2, 0]}
  ports:
    - {from: [0, -0.5], to: [0, 0.5], flux: 1}
    - {from: [4, -0.5], to: [4, 0.5], pressure: 0}
  fluid: outside
  holes: trapped
monitors: [{type: picture, field: velocity, width: 1200, height: 400}]
time: {end: 1}
