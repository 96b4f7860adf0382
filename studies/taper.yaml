# A gap that narrows ahead of a front suppresses fingering, as Al-Housseiny, Tsai and Stone found (2012). Air drives a
# rippled front along a channel, once between parallel plates and once into a taper.
# Expect the ripple to grow into a finger without the taper, and to die out with it, in a few seconds.
constants: {taper: 0}
physics: {surface_tension: 0.01, gap: 1 - taper*x}
shape: {type: ellipse, semi_axes: [0.7, 2]}
chamber:
  walls: {type: rectangle, size: [5, 1], center: [2.5, 0]}
  ports: [{from: [5, -0.5], to: [5, 0.5], flux: -1}]
  fluid: outside
couplings: [{type: forcing, rim_pressure: -20 / gap}]
accuracy: 1e-4
monitors: [{type: picture, field: gap, width: 1200, height: 300}]
time: {end: 1.5}
sweep: {constants.taper: [0, 0.1]}
