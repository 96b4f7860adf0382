# The Saffman-Taylor finger, with the film that it leaves on the plates. The film adds a pressure that goes as the
# rim's speed to the power 2/3.
# Expect it to fill 0.605 of the channel, against 0.578 in saffman-taylor.yaml, in a few seconds.
constants: {B: 0.02}
physics: {surface_tension: 0.00864529}
shape: {type: ellipse, semi_axes: [0.7, 0.8]}
chamber:
  walls: {type: rectangle, size: [8, 1], center: [4, 0]}
  ports: [{from: [8, -0.5], to: [8, 0.5], flux: -1}]
  fluid: outside
couplings: [{type: forcing, rim_pressure: B*sign(normal_speed)*abs(normal_speed)^(2/3)}]
monitors: [{type: picture, width: 1200, height: 300}]
accuracy: 1e-4
time: {end: 3}
