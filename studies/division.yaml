# An active cell whose solute gathers at its waist, squeezes it, and divides it at t = 0.26.
# Expect two equal daughters that crawl apart, in under half a minute.
# The time of the split depends on topology.width, and the run warns of that. --verify measures the effect.
physics: {surface_tension: 0.3}
shape: {type: ellipse, semi_axes: [2.2, 0.45]}
couplings:
  - {type: concentration, initial: 0.5 + exp(-x^2), adsorbed: 0.8, rim_pressure: 8*c / (1 + c)}
topology: {contact: merge, pinch_off: split, vanishing: remove}
accuracy: 1e-4
field_accuracy: 3e-3
time: {end: 0.4}
