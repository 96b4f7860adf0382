# A colony whose growth its own pressure limits. Cells divide at the rate G where the pressure is zero, and stop at the
# pressure P.
# Expect the lobes to fill in, and the growth to retreat to a layer on the rim, so that the radius grows at a steady
# speed near sqrt(G P) = 2. It takes about a second.
constants: {G: 4, P: 1}
physics: {surface_tension: 0.05}
shape: {type: fourier, modes: [{m: 2, sin: 0.1}, {m: 3, cos: 0.3}]}
couplings: [{type: forcing, source: G*(1 - pressure/P)}]
monitors: [picture]
accuracy: 1e-4
time: {end: 2}
