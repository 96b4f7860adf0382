# Schnakenberg's reaction makes spots, and the activator pulls the rim out where a spot lies on it.
# Expect four spots inside and three at the corners of a rounded triangle, in a few seconds.
physics: {surface_tension: 0.02}
shape: fourier
couplings:
  - type: concentration
    name: a
    initial: 1 + 0.1*sin(5*x + 1)*cos(6*y + 2)
    diffusivity: 0.004
    reaction: 0.1 - a + a^2*b
    rim_pressure: -0.03*a
  - {type: concentration, name: b, initial: 0.9, diffusivity: 0.08, reaction: 0.9 - a^2*b}
accuracy: 8e-4
field_accuracy: 5e-3
time: {end: 40}
