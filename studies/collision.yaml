# Two crawling cells of unequal size that meet off centre. They flatten against one another across a gap of 0.066, turn,
# and part. Expect the smaller one near (0.1, 2) and the larger near (0, -1.1) at the end, in about ten seconds.
physics: {surface_tension: 1}
shape: [{type: fourier, center: [-2, 0.5]}, {type: fourier, center: [2, -0.5], radius: 1.2}]
couplings:
  - {type: concentration, initial: 1 + 0.3*(abs(x) - 2), adsorbed: 0.8, rim_pressure: 6*c / (1 + c)}
  - {type: repulsion, range: 0.1}
accuracy: 1e-4
field_accuracy: 1e-3
time: {end: 3}
