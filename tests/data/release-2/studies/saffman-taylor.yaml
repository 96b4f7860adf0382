# The Saffman-Taylor finger. Fluid is drawn out of a channel at the speed 1, and the air that follows becomes one finger.
# Expect its width to settle at 0.578 of the channel's, in a few seconds. With a tension of 0.00189168 it is 0.529.
physics: {surface_tension: 0.00864529}
shape: {type: ellipse, semi_axes: [0.7, 0.8]}
chamber:
  walls: {type: rectangle, size: [8, 1], center: [4, 0]}
  ports: [{from: [8, -0.5], to: [8, 0.5], flux: -1}]
  fluid: outside
monitors: [{type: picture, width: 1200, height: 300}]
time: {end: 3}
