# The steady disc is followed as its rotation grows from 0.5 to 2.5. Mode 2 turns unstable at 1.5.
physics: {surface_tension: 0.5}
shape: fourier
couplings: [{type: rotation, strength: 0.5}]
accuracy: 1e-3
time: {end: 0.01}
output: {every: 0.01, modes: 2}
analysis:
  eigenvalues: 4
  continuation: {key: couplings.0.strength, to: 2.5, points: 5}
