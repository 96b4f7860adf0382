# ParaView renders a crawling cell from inside the run, into extracts/. It takes seconds, and needs a display:
# tools/run supplies one where there is none. Expect eleven pictures, with the marker c gathering at the cell's rear.
physics: {surface_tension: 1}
shape: fourier
couplings:
  - {type: concentration, initial: 1 - 0.3*x, adsorbed: 0.8, rim_pressure: 6*c/(1+c)}
monitors:
  - {type: catalyst, script: paraview_render.py, field: c}
accuracy: 3e-4
time: {end: 2}
output: {every: 0.2}
