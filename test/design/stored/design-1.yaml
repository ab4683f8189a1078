lattice: 1040
superstrate: { n: 1.45 }
layers: [{ thickness: 325, density: { values: mask, materials: [air, { n: 3.61 }] } }]
substrate: air
light: { wavelength: 900, polarization: p }
solver: { orders: 4 }
design:
  patterns: { mask: { pixels: 26, minWidth: 80, minGap: 80 } }
  objective: { efficiency: { order: 1 } }
  stages: [{ beta: 8, penalty: 1, iterations: 4 }, { iterations: 4 }]
  polish: 4
