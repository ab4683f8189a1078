# The retrieval of Van der Ceelen, Shao and Coene, Table 2, from simulated efficiencies.
parameters:
  er: {value: 2.15, min: 1.5, max: 3}
  ei: {value: 0.1, min: 0, max: 1}
  h: {value: 125, min: 50, max: 200}
  x: {value: 325, min: 200, max: 400}
  y: {value: 225, min: 150, max: 350}
materials:
  resist:
    eps: [er, ei]
  si: {eps: 16}
lattice: [600, 500]
superstrate: air
layers:
- thickness: h
  material: air
  shapes:
  - rectangle: [x, y]
    material: resist
substrate: si
solver:
  orders: [10, 8]
  factorization: li
measurements:
- {file: fit-pillar.csv}
