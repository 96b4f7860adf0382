# A disc that a solute's pressure -x drives at unit speed, while the solute decays at rate 1.
physics: {surface_tension: 1}
shape: fourier
couplings: [{type: concentration, rim_pressure: -x, reaction: -c}]
time: {end: 0.02}
output: {every: 0.02}
