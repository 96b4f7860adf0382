# At a higher gain and a lower tension, mode 2 is an unstable oscillation: the cell stretches along x and y in turn.
# Expect cos_2 to swing with a period near 1.3, and to grow and slow until the cell is a dumbbell, in 10 seconds.
# The cell is unstable to crawling off too, which amplifies errors. With --converge it is accurate, in some minutes.
physics: {surface_tension: 0.3}
shape: {type: fourier, modes: [{m: 2, cos: 0.02}]}
couplings:
  - {type: concentration, adsorbed: 0.8, rim_pressure: 6.5*c / (1 + c)}
accuracy: 3e-4
time: {end: 8}
output: {every: 0.05}
