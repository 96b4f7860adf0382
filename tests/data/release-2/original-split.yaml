# A dumbbell that holds a solute splits at its neck, and the two halves relax to discs.
physics: {surface_tension: 1}
shape: {type: curve, x: 3*cos(s), y: sin(s) * (0.03 + 1.8*cos(s)^4)}
couplings: [{type: concentration, initial: 2 + (x / 3)^2, diffusivity: 2}]
topology: {pinch_off: split, width: 0.02}
accuracy: 3e-3
time: {end: 2}
output: {every: 1, modes: 2}
