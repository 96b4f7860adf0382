# Fluid is drawn out off the centre. The nearest rim speeds up and sends a finger to the sink.
# Expect the area to fall as pi - t, and the run to stop with status 3 when the finger arrives, in a second.
physics: {surface_tension: 1e-3}
shape: fourier
couplings: [{type: injection, rate: -1, position: [0.2, 0], radius: 0.05}]
accuracy: 1e-4
time: {end: 3}
