# The four Hessians on the flower, at a short step and a long one. It takes a few seconds.
# Expect a few iterations a step from all but the majorant, whose steps are split, as is one long step of exact.
physics: {surface_tension: 0.5}
shape: {type: fourier, modes: [{m: 2, sin: 0.1}, {m: 3, cos: 0.3}]}
scheme: implicit
mesh: {boundary_nodes: 64}
time: {end: 0.05}
sweep:
  newton.hessian: [exact, majorant, clipped, blended]
  time.step: [1e-2, 2e-3]
compare: {reference: reference/flower.csv}
