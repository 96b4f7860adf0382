# A three-lobed drop rounds off, with every setting left at its default. It takes a few seconds.
# Expect the area to hold to rounding, and the last rim to lie within 1e-5 of reference/flower.csv.
# Add --verify to measure that error without the reference.
physics: {surface_tension: 0.5}
shape: {type: fourier, modes: [{m: 2, sin: 0.1}, {m: 3, cos: 0.3}]}
time: {end: 0.05}
