# A cell that polarises and then crawls. A protein binds to the membrane, where it recruits more of itself. Its front
# spreads until the cytosol is so depleted that the front is pinned (Mori, Jilkine and Edelstein-Keshet, 2008).
# Expect the front half of the rim to hold m = 0.9 and the rear 0.18, and a speed of 0.212, in under a second.
constants: {speed: 10, basal: 0.067, push: 0.5}
physics: {surface_tension: 1}
shape: fourier
couplings:
  - {type: concentration, name: c, initial: 2, diffusivity: 100}
  - type: membrane
    name: m
    initial: 0.27 + 0.8*exp(8*(nx - 1))
    diffusivity: 0.1
    exchange: {with: c, rate: speed*(c*(basal + m^2/(1 + m^2)) - m)}
    rim_pressure: -push*m
accuracy: 1e-3
time: {end: 10}
