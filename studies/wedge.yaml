# Between plates that form a wedge, the meniscus draws a wetting drop towards the narrow side, while the drop rounds off.
# Expect the volume to hold to rounding, and the last rim to lie within 1e-5 of reference/wedge.csv, in a second.
physics: {surface_tension: 0.5, gap: 1 + 0.3*x}
shape: {type: fourier, modes: [{m: 2, sin: 0.1}, {m: 3, cos: 0.3}]}
couplings: [{type: forcing, rim_pressure: -2 / gap}]
monitors: [{type: picture, field: gap}]
time: {end: 0.05}
